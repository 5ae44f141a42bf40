#pragma once

#include <boost/unordered/unordered_flat_set.hpp>
#include <map>
#include <string>
#include <vector>

#include "cbc/core/status.hpp"

namespace cbc::core {

/// Gathers up to `kMaxListedObjects` different nodes. It works from the cells, which lie side by side in the
/// table; looking up thousands of nodes would take most of a status's time.
class NodeList {
 public:
  explicit NodeList(const cells::Table& table) : table_(table) {}

  void add(NodeId node);
  void add_nodes_of(const CellSet& cells);
  /// Those of `reported` that have one of the cells. A report knows the length of a node's id, which the cell
  /// file may not say.
  void add_reported(const std::map<NodeId, std::string>& reported, const CellSet& cells);

  std::vector<NodeId> sorted() &&;

 private:
  bool is_full() const { return nodes_.size() == kMaxListedObjects; }
  void for_cells(const CellSet& cells, const auto& action);

  const cells::Table& table_;
  boost::unordered_flat_set<std::uint64_t> nodes_;
};

}  // namespace cbc::core
