#include "cbc/cells/table.hpp"

#include <algorithm>
#include <map>

#include "cbc/base/sort.hpp"

namespace cbc::cells {
namespace {

constexpr std::size_t kStretch = 32;

}  // namespace

Table::Table(std::uint32_t generation, std::vector<Entry> entries, CellSet current, std::vector<Move> moves)
    : generation_(generation),
      entries_(std::move(entries)),
      current_(std::move(current)),
      moves_(std::move(moves)),
      keys_(entries_.size()),
      by_id_(entries_.size()) {
  std::vector<std::pair<std::uint64_t, CellIndex>> keys(entries_.size());
  for (CellIndex cell = 0; cell < entries_.size(); ++cell) keys[cell] = {entries_[cell].id.key, cell};
  sort_by_key(keys, [](const auto& pair) { return pair.first; });
  for (std::size_t i = 0; i < keys.size(); ++i) std::tie(keys_[i], by_id_[i]) = keys[i];
  for (std::size_t i = 0; i < keys.size(); i += kStretch) stretches_.push_back(keys_[i]);

  std::map<TrackingArea, std::vector<CellIndex>> areas;
  auto area = areas.end();
  ids_.reserve(entries_.size());
  for (CellIndex cell = 0; cell < entries_.size(); ++cell) {
    if (area == areas.end() || area->first != entries_[cell].area)
      area = areas.try_emplace(entries_[cell].area).first;
    area->second.push_back(cell);
    ids_.push_back(entries_[cell].id);
    if (cell + 1 == entries_.size() || entries_[cell + 1].area != area->first) area_ends_.push_back(cell + 1);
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

void Table::list(const CellSet& cells, std::vector<CellId>& ids, std::vector<TrackingArea>& areas) const {
  ids.reserve(ids.size() + cells.size());
  auto area_end = area_ends_.begin();
  for (const auto [first, last] : cells.runs()) {
    ids.insert(ids.end(), ids_.begin() + first, ids_.begin() + last + 1);
    for (CellIndex cell = first; cell <= last; cell = *area_end) {
      if (*area_end <= cell) ++area_end;
      if (*area_end <= cell) area_end = std::upper_bound(area_end, area_ends_.end(), cell);
      if (areas.empty() || areas.back() != entries_[cell].area) areas.push_back(entries_[cell].area);
    }
  }
}

std::size_t Table::rank_of(CellId id) const {
  const std::size_t next = std::ranges::upper_bound(stretches_, id.key) - stretches_.begin();
  if (next == 0) return 0;
  // Counting fetches the stretch's cache lines at once, where a search would wait for each.
  const std::size_t first = (next - 1) * kStretch;
  std::size_t rank = first;
  for (std::size_t at = first; at < std::min(first + kStretch, keys_.size()); ++at)
    rank += keys_[at] < id.key ? 1 : 0;
  return rank;
}

std::optional<CellIndex> Table::find(CellId id) const {
  const std::size_t rank = rank_of(id);
  if (rank == keys_.size() || keys_[rank] != id.key) return std::nullopt;
  return by_id_[rank];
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
  std::vector<CellIndex> cells;
  for (const NodeId node : nodes) {
    const std::uint64_t last = node.last_cell().key;
    for (std::size_t rank = rank_of(node.first_cell()); rank < keys_.size() && keys_[rank] <= last; ++rank) {
      const int bits = entries_[by_id_[rank]].node_bits;
      if (bits == 0 || bits == node.bits()) cells.push_back(by_id_[rank]);
    }
  }
  return CellSet(cells);
}

CellSet Table::cells_in(std::span<const TrackingAreaRange> ranges) const {
  std::vector<CellSet> sets;
  for (const auto& range : ranges) {
    auto area = std::ranges::lower_bound(by_area_, range.first.key, {},
                                         [](const auto& entry) { return entry.first.key; });
    for (; area != by_area_.end() && range.contains(area->first); ++area) sets.push_back(area->second);
  }
  return CellSet::union_of(sets);
}

}  // namespace cbc::cells
