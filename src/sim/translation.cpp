#include "translation.hpp"

#include <algorithm>

namespace cbc::sim {
namespace {

/// The limit of SBc-AP. Namf has none.
constexpr std::size_t kEmptyNodesPerPart = 256;

template <class Item>
std::span<const Item> part_of(const std::vector<Item>& items, std::size_t part, std::size_t size) {
  const std::size_t first = std::min(part * size, items.size());
  return std::span(items).subspan(first, std::min(size, items.size() - first));
}

}  // namespace

CellSet named_cells(const std::optional<per::WarningAreaList>& list, const Topology& topology) {
  if (!list) return topology.all();
  if (const auto* cells = std::get_if<std::vector<CellId>>(&*list)) return topology.select(*cells);
  if (const auto* areas = std::get_if<std::vector<TrackingArea>>(&*list)) return topology.select(*areas);
  return {};
}

std::vector<ReportPart> cut(const Report& report, const Topology& topology, std::size_t cells_per_part) {
  std::vector<ReportPart> parts;
  while (true) {
    ReportPart part{part_of(report.cells, parts.size(), cells_per_part)};
    for (const NodeIndex node : part_of(report.empty_nodes, parts.size(), kEmptyNodesPerPart))
      part.empty_nodes.push_back(topology.nodes()[node].id);
    if (part.cells.empty() && part.empty_nodes.empty()) return parts;
    parts.push_back(std::move(part));
  }
}

}  // namespace cbc::sim
