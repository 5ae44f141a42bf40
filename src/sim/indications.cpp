#include "indications.hpp"

#include <algorithm>

namespace cbc::sim {
namespace {

template <class Item>
std::span<const Item> part_of(const std::vector<Item>& items, std::size_t part, std::size_t size) {
  const std::size_t first = std::min(part * size, items.size());
  return std::span(items).subspan(first, std::min(size, items.size() - first));
}

/// An eNB reports in the form in which it was asked: by cell, or by tracking area.
template <class Item>
sbcap::AreaReport<Item> area_report(std::span<const Report::Entry> entries, bool by_area,
                                    const Topology& topology) {
  sbcap::AreaReport<Item> report;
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

template <class Indication, class Item, class Request>
std::vector<sbcap::Message> cut(const Request& request, const Report& report, const Topology& topology,
                                std::size_t cells_per_part, bool in_other_container) {
  const bool by_area =
      request.warning_area && std::holds_alternative<std::vector<TrackingArea>>(*request.warning_area);
  std::vector<sbcap::Message> parts;
  for (std::size_t part = 0;; ++part) {
    const auto cells = part_of(report.cells, part, cells_per_part);
    std::vector<NodeId> specified;
    std::vector<NodeId> other;
    for (const NodeIndex node : part_of(report.empty_nodes, part, sbcap::kMaxEnbListSize))
      (in_other_container ? other : specified).push_back(topology.nodes()[node].id);
    if (cells.empty() && specified.empty() && other.empty()) return parts;
    parts.emplace_back(Indication{request.key, area_report<Item>(cells, by_area, topology),
                                  std::move(specified), std::move(other)});
  }
}

}  // namespace

std::vector<sbcap::Message> indications(const sbcap::WriteReplaceRequest& request, const Report& report,
                                        const Topology& topology, const MmeTraits& traits) {
  return cut<sbcap::WriteReplaceIndication, CellId>(request, report, topology, traits.cells_per_indication,
                                                    traits.empty_area_container == Container::ies);
}

std::vector<sbcap::Message> indications(const sbcap::StopRequest& request, const Report& report,
                                        const Topology& topology, const MmeTraits& traits) {
  return cut<sbcap::StopIndication, sbcap::CancelledCell>(
      request, report, topology, traits.cells_per_indication,
      traits.empty_area_container == Container::extensions);
}

}  // namespace cbc::sim
