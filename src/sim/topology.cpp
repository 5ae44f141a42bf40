#include "cbc/sim/topology.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace cbc::sim {

Result<Topology> Topology::create(std::vector<Cell> cells) {
  std::ranges::sort(cells, {}, [](const Cell& cell) { return cell.id.key; });
  cells.erase(std::unique(cells.begin(), cells.end()), cells.end());
  Topology topology;
  auto& nodes = topology.nodes_;
  for (CellIndex index = 0; index < cells.size(); ++index) {
    const Cell& cell = cells[index];
    if (index > 0 && cells[index - 1].id == cell.id)
      return fail("invalid_scenario", fmt::format("cell {} is given twice, differently", to_string(cell.id)));
    if (nodes.empty() || nodes.back().id != cell.node) {
      if (!nodes.empty() && cell.node.first_cell() <= nodes.back().id.last_cell()) {
        return fail("invalid_scenario",
                    fmt::format("the identities of node {} ({} bits) and node {} ({} bits) overlap",
                                to_string(nodes.back().id), nodes.back().id.bits(), to_string(cell.node),
                                cell.node.bits()));
      }
      nodes.push_back({cell.node, index});
    }
    nodes.back().end = index + 1;
    const auto node = static_cast<NodeIndex>(nodes.size() - 1);
    topology.node_of_.push_back(node);
    auto& members = topology.areas_[cell.area];
    if (members.empty() || members.back() != node) members.push_back(node);
  }
  topology.cells_ = std::move(cells);
  return topology;
}

std::optional<CellIndex> Topology::find(CellId cell) const {
  const auto found = std::ranges::lower_bound(cells_, cell, {}, &Cell::id);
  if (found == cells_.end() || found->id != cell) return std::nullopt;
  return static_cast<CellIndex>(found - cells_.begin());
}

std::optional<NodeIndex> Topology::find(NodeId node) const {
  const auto found = std::ranges::lower_bound(cells_, node.first_cell(), {}, &Cell::id);
  if (found == cells_.end() || found->node != node) return std::nullopt;
  return node_of_[found - cells_.begin()];
}

CellSet Topology::select(std::span<const CellId> cells) const {
  std::vector<CellIndex> indices;
  for (const CellId cell : cells) {
    if (const auto index = find(cell)) indices.push_back(*index);
  }
  return CellSet(indices);
}

CellSet Topology::select(std::span<const TrackingArea> areas) const {
  std::vector<CellIndex> indices;
  for (const TrackingArea area : areas) {
    const auto found = areas_.find(area);
    if (found == areas_.end()) continue;
    for (const NodeIndex node : found->second) {
      for (CellIndex cell = nodes_[node].first; cell < nodes_[node].end; ++cell) {
        if (cells_[cell].area == area) indices.push_back(cell);
      }
    }
  }
  return CellSet(indices);
}

std::vector<CellId> Topology::identities(const CellSet& cells) const {
  std::vector<CellId> identities;
  for (const CellIndex cell : cells.to_vector()) identities.push_back(cells_[cell].id);
  return identities;
}

}  // namespace cbc::sim
