#include "requests.hpp"

#include <algorithm>

#include "cbc/core/progress.hpp"

namespace cbc::core {
namespace {

using Cells = std::span<const CellIndex>;

/// The length of the leading run of cells that have the same `group`.
template <class Group>
std::size_t run_length(Cells cells, Group group) {
  const auto first = group(cells.front());
  return static_cast<std::size_t>(
      std::ranges::find_if(cells, [&](CellIndex cell) { return group(cell) != first; }) - cells.begin());
}

/// Fills parts with groups of cells that should stay together.
class Packer {
 public:
  explicit Packer(std::size_t limit) : limit_(limit) {}

  void add(Cells group) {
    if (part_.size() + group.size() > limit_) close();
    for (; group.size() > limit_; group = group.subspan(limit_)) parts_.emplace_back(group.first(limit_));
    part_.insert(part_.end(), group.begin(), group.end());
  }

  void close() {
    if (!part_.empty()) parts_.emplace_back(part_);
    part_.clear();
  }

  std::vector<CellSet> finish() {
    close();
    return std::move(parts_);
  }

 private:
  std::size_t limit_;
  std::vector<CellIndex> part_;
  std::vector<CellSet> parts_;
};

void add_area(std::vector<TrackingArea>& areas, TrackingArea area) {
  if (areas.empty() || areas.back() != area) areas.push_back(area);
}

}  // namespace

std::uint16_t number_of_broadcasts(const Broadcast& broadcast, WallTime now) {
  const std::uint16_t cap = broadcast.timing.max_broadcasts;
  const std::uint16_t endless = cap != 0 ? cap : is_etws(broadcast.level) ? 65535 : 0;
  if (!broadcast.timing.expires) return endless;
  const Millis period = std::max<Millis>(broadcast.timing.repetition_period, Seconds{1});
  const auto count = (*broadcast.timing.expires - now + period - Millis{1}) / period;
  return count > (cap != 0 ? cap : 65535) ? endless
                                          : static_cast<std::uint16_t>(std::max<std::int64_t>(count, 1));
}

std::vector<CellSet> split(const CellSet& cells, const cells::Table& table, std::size_t limit) {
  if (cells.empty()) return {};
  const CellSet listed = cells.below(kFirstPseudoCell);
  if (listed.size() <= limit) return {cells};

  auto ordered = listed.to_vector();
  const auto place = [&](CellIndex cell) { return std::pair(table[cell].area.key, table[cell].id.key); };
  if (!std::ranges::is_sorted(ordered, {}, place)) std::ranges::sort(ordered, {}, place);

  Packer packer(limit);
  for (Cells rest = ordered; !rest.empty();) {
    Cells area = rest.first(run_length(rest, [&](CellIndex cell) { return table[cell].area; }));
    rest = rest.subspan(area.size());
    if (area.size() <= limit) {
      packer.add(area);
      continue;
    }
    packer.close();
    while (!area.empty()) {
      const std::size_t length = run_length(area, [&](CellIndex cell) { return table.node_of(cell); });
      packer.add(area.first(length));
      area = area.subspan(length);
    }
  }
  auto parts = packer.finish();
  parts.back() |= cells - listed;
  return parts;
}

void address(Request& request, const CellSet& cells, const cells::Table& table) {
  table.list(cells, request.cells, request.areas);
  normalise(request.areas);
}

void normalise(std::vector<TrackingArea>& areas) {
  std::sort(areas.begin(), areas.end());
  areas.erase(std::unique(areas.begin(), areas.end()), areas.end());
}

std::vector<TrackingArea> areas_of(const CellSet& cells, const cells::Table& table) {
  std::vector<TrackingArea> areas;
  for (const CellIndex cell : cells.to_vector()) add_area(areas, table[cell].area);
  normalise(areas);
  return areas;
}

CellSet cells_in(std::span<const TrackingArea> areas, const cells::Table& table) {
  std::vector<TrackingAreaRange> ranges;
  for (const TrackingArea area : areas) ranges.push_back({area, area});
  return table.cells_in(ranges);
}

std::vector<NodeId> unknown_nodes(const std::vector<CellId>& ids, const cells::Table& table) {
  std::vector<NodeId> nodes;
  for (const CellId id : ids) {
    const NodeId node(id, default_node_bits(id.radio()));
    if ((nodes.empty() || nodes.back() != node) && !table.find(id)) nodes.push_back(node);
  }
  return nodes;
}

}  // namespace cbc::core
