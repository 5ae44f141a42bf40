#include "cbc/cells/table.hpp"

#include <algorithm>
#include <map>

namespace cbc::cells {

Table::Table(std::uint32_t generation, std::vector<Entry> entries, CellSet current, std::vector<Move> moves)
    : generation_(generation),
      entries_(std::move(entries)),
      current_(std::move(current)),
      moves_(std::move(moves)),
      by_id_(entries_.size()) {
  // Sorting the keys themselves spares a cache miss at each comparison.
  std::vector<std::pair<std::uint64_t, CellIndex>> keys(entries_.size());
  for (CellIndex cell = 0; cell < entries_.size(); ++cell) keys[cell] = {entries_[cell].id.key, cell};
  std::sort(keys.begin(), keys.end());
  for (std::size_t i = 0; i < keys.size(); ++i) by_id_[i] = keys[i].second;

  std::map<TrackingArea, std::vector<CellIndex>> areas;
  auto area = areas.end();
  for (CellIndex cell = 0; cell < entries_.size(); ++cell) {
    if (area == areas.end() || area->first != entries_[cell].area)
      area = areas.try_emplace(entries_[cell].area).first;
    area->second.push_back(cell);
  }
  for (const auto& [id, cells] : areas) by_area_.emplace_back(id, CellSet(cells));
}

std::span<const Table::Move> Table::moves_since(std::uint32_t generation) const {
  return {std::ranges::upper_bound(moves_, generation, {}, &Move::generation), moves_.end()};
}

NodeId Table::node_of(CellIndex cell) const {
  const Entry& entry = entries_[cell];
  return {entry.id, entry.node_bits != 0 ? entry.node_bits : default_node_bits(entry.id.radio())};
}

std::optional<CellIndex> Table::find(CellId id) const {
  const auto found =
      std::ranges::lower_bound(by_id_, id.key, {}, [this](CellIndex cell) { return entries_[cell].id.key; });
  if (found == by_id_.end() || entries_[*found].id != id) return std::nullopt;
  return *found;
}

CellSet Table::find_all(std::span<const CellId> ids) const {
  std::vector<CellIndex> cells;
  cells.reserve(ids.size());
  for (const CellId id : ids) {
    // Reports mostly list cells in the order of the request, which is the order of the table.
    const std::size_t next = cells.empty() ? 0 : std::size_t{cells.back()} + 1;
    if (next < entries_.size() && entries_[next].id == id) {
      cells.push_back(static_cast<CellIndex>(next));
    } else if (const auto cell = find(id)) {
      cells.push_back(*cell);
    }
  }
  return CellSet(cells);
}

CellSet Table::cells_of(std::span<const NodeId> nodes) const {
  const auto key = [this](CellIndex cell) { return entries_[cell].id.key; };
  std::vector<CellIndex> cells;
  for (const NodeId node : nodes) {
    auto cell = std::ranges::lower_bound(by_id_, node.first_cell().key, {}, key);
    for (; cell != by_id_.end() && key(*cell) <= node.last_cell().key; ++cell) {
      const int bits = entries_[*cell].node_bits;
      if (bits == 0 || bits == node.bits()) cells.push_back(*cell);
    }
  }
  return CellSet(cells);
}

CellSet Table::cells_in(std::span<const TrackingAreaRange> ranges) const {
  std::vector<CellIndex> cells;
  for (const auto& range : ranges) {
    auto area = std::ranges::lower_bound(by_area_, range.first.key, {},
                                         [](const auto& entry) { return entry.first.key; });
    for (; area != by_area_.end() && range.contains(area->first); ++area) {
      const auto members = area->second.to_vector();
      cells.insert(cells.end(), members.begin(), members.end());
    }
  }
  return CellSet(cells);
}

}  // namespace cbc::cells
