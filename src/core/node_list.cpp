#include "node_list.hpp"

#include <algorithm>

#include "cbc/base/sort.hpp"

namespace cbc::core {

void NodeList::add(NodeId node) {
  if (!is_full()) nodes_.insert(node.key);
}

void NodeList::for_cells(const CellSet& cells, const auto& action) {
  constexpr std::size_t kAtOnce = 4096;
  nodes_.reserve(std::min(kMaxListedObjects, nodes_.size() + cells.size()));
  for (auto some = cells.to_vector(0, kAtOnce); !some.empty() && !is_full();
       some = cells.to_vector(some.back() + 1, kAtOnce)) {
    // The cells are far apart in a large table, so their entries are fetched together.
    for (const CellIndex cell : some) __builtin_prefetch(&table_[cell]);
    for (const CellIndex cell : some) action(cell);
  }
}

void NodeList::add_nodes_of(const CellSet& cells) {
  for_cells(cells, [&](CellIndex cell) { add(table_.node_of(cell)); });
}

void NodeList::add_reported(const std::map<NodeId, std::string>& reported, const CellSet& cells) {
  if (cells.empty()) return;
  boost::unordered_flat_set<std::uint64_t> known(reported.size());
  std::vector<int> lengths;
  for (const auto& [node, peer] : reported) {
    known.insert(node.key);
    if (std::ranges::find(lengths, node.bits()) == lengths.end()) lengths.push_back(node.bits());
  }
  for_cells(cells, [&](CellIndex cell) {
    const cells::Table::Entry& entry = table_[cell];
    for (const int bits : lengths) {
      if (entry.node_bits != 0 ? entry.node_bits != bits : bits > cell_bits(entry.id.radio())) continue;
      if (const NodeId node(entry.id, bits); known.contains(node.key)) add(node);
    }
  });
}

std::vector<NodeId> NodeList::sorted() && {
  std::vector<std::uint64_t> keys(nodes_.begin(), nodes_.end());
  if (keys.size() > 1) sort_by_key(keys, std::identity());
  std::vector<NodeId> nodes(keys.size());
  for (std::size_t i = 0; i < keys.size(); ++i) nodes[i].key = keys[i];
  return nodes;
}

}  // namespace cbc::core
