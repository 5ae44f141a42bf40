#pragma once

#include <span>
#include <vector>

#include "cbc/per/areas.hpp"
#include "cbc/per/payload.hpp"
#include "cbc/sim/ran.hpp"

/// Between the terms of `Ran` and those that SBc-AP and NGAP share.
namespace cbc::sim {

/// Without a Warning Area List a node takes all its cells. No cell lies in an emergency area.
CellSet named_cells(const std::optional<per::WarningAreaList>& list, const Topology& topology);

Warning warning_of(const auto& request, Seconds period) {
  Warning warning{.key = request.key,
                  .dcs = request.dcs,
                  .content = request.content,
                  .period = period,
                  .count = request.number_of_broadcasts,
                  .concurrent = request.concurrent,
                  .coordinates = request.coordinates};
  if (request.warning_type) warning.warning_type = per::warning_type_of(*request.warning_type);
  return warning;
}

/// What one indication tells.
struct ReportPart {
  std::span<const Report::Entry> cells;
  std::vector<NodeId> empty_nodes;
};

/// Into as many parts as the lists' limits need; none if no node answered.
std::vector<ReportPart> cut(const Report& report, const Topology& topology, std::size_t cells_per_part);

/// A node reports in the form in which it was `asked`: by cell, or by tracking area.
template <class Item>
per::AreaReport<Item> area_report(std::span<const Report::Entry> entries,
                                  const std::optional<per::WarningAreaList>& asked,
                                  const Topology& topology) {
  const bool by_area = asked && std::holds_alternative<std::vector<TrackingArea>>(*asked);
  per::AreaReport<Item> report;
  std::map<TrackingArea, std::vector<Item>> areas;
  for (const Report::Entry entry : entries) {
    const Cell& cell = topology.cells()[entry.cell];
    auto& items = by_area ? areas[cell.area] : report.cells;
    if constexpr (std::is_same_v<Item, CellId>) {
      items.push_back(cell.id);
    } else {
      items.push_back({cell.id, entry.broadcasts});
    }
  }
  for (auto& [area, items] : areas) report.tais.push_back({area, std::move(items)});
  return report;
}

}  // namespace cbc::sim
