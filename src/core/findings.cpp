#include "findings.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "radios.hpp"
#include "requests.hpp"

namespace cbc::core {
namespace {

template <class Identities>
void list(std::vector<std::string>& objects, const Identities& identities) {
  for (const auto& identity : identities) {
    if (objects.size() == kMaxListedObjects) return;
    objects.push_back(to_string(identity));
  }
}

std::vector<CellId> ids_of(const CellSet& cells, const cells::Table& table) {
  std::vector<CellId> ids;
  for (const CellIndex cell : cells.to_vector(0, kMaxListedObjects)) ids.push_back(table[cell].id);
  return ids;
}

/// Without the cells that are their own nodes.
std::set<NodeId> nodes_of(const CellSet& cells, const cells::Table& table) {
  std::set<NodeId> nodes;
  for (const CellIndex cell : cells.to_vector(0, 16 * kMaxListedObjects)) {
    if (!has_location_areas(table[cell].id.radio())) nodes.insert(nodes.end(), table.node_of(cell));
  }
  return nodes;
}

std::vector<std::string> objects_of(const Finding& finding, const cells::Table& table) {
  const CellSet cells = real(finding.cells);
  std::set<NodeId> nodes(finding.nodes.begin(), finding.nodes.end());
  std::vector<std::string> objects;
  switch (finding.kind) {
    case AlarmKind::broadcast_empty_area:
      // Some of the nodes that were once reported may have come back.
      std::erase_if(nodes, [&](NodeId node) {
        const CellSet own = table.cells_of({&node, 1});
        return !own.empty() && !own.intersects(cells);
      });
      list(objects, nodes);
      break;
    case AlarmKind::cell_failure:
      for (const NodeId node : nodes_of(cells, table)) {
        if (cells.includes(table.cells_of({&node, 1}) & table.current())) nodes.insert(node);
      }
      list(objects, nodes);
      list(objects, ids_of(cells, table));
      break;
    case AlarmKind::not_scheduled:
      list(objects, ids_of(cells, table));
      break;
    case AlarmKind::stop_unconfirmed:
      nodes.merge(nodes_of(cells, table));
      list(objects, nodes);
      list(objects, ids_of(cells, table));
      break;
    case AlarmKind::request_rejected:
      list(objects, ids_of(finding.named, table));
      list(objects, nodes);
      break;
    case AlarmKind::unknown_tracking_area:
    case AlarmKind::no_route:
      list(objects, areas_of(cells, table));
      break;
    default:
      break;
  }
  if (objects.empty() && !finding.peer.empty()) objects.push_back(finding.peer);
  return objects;
}

/// Where radios are mixed, or might be beyond what an alarm lists, it is a word for all.
std::string_view node_word_of(const CellSet& cells, const cells::Table& table) {
  const auto ids = ids_of(cells, table);
  const auto is_like_first = [&](CellId id) { return id.radio() == ids.front().radio(); };
  const bool alike = !ids.empty() && ids.size() == cells.size() && std::ranges::all_of(ids, is_like_first);
  return alike ? node_word(ids.front().radio()) : "base station";
}

std::string detail_of(const Finding& finding, const cells::Table& table) {
  const std::size_t count = real(finding.cells).size();
  const std::string extent =
      count == 0 ? "cells outside the cell database" : fmt::format("{} cell{}", count, count == 1 ? "" : "s");
  switch (finding.kind) {
    case AlarmKind::broadcast_empty_area:
      return fmt::format("in the Broadcast Empty Area List: {} not on air", extent);
    case AlarmKind::not_scheduled:
      return fmt::format("{} left out by {}s that scheduled others", extent,
                         node_word_of(real(finding.cells), table));
    case AlarmKind::unknown_tracking_area:
      return fmt::format("{} in tracking areas that the peer does not know", extent);
    case AlarmKind::no_route:
      if (!finding.detail.empty()) return finding.detail;
      return fmt::format("{} in areas that no peer serves", extent);
    case AlarmKind::cell_failure:
      return fmt::format("{} down by a Failure Indication{}{}", extent, finding.detail.empty() ? "" : ": ",
                         finding.detail);
    case AlarmKind::alert_held:
      return finding.detail;
    case AlarmKind::stop_unconfirmed:
      return fmt::format("{} may still be on air", extent);
    default:
      return fmt::format("{} ({})", finding.detail, extent);
  }
}

}  // namespace

std::map<AlarmKey, Alarm> spell_out(const std::string& alert, const std::vector<Finding>& findings,
                                    const cells::Table& table) {
  std::map<AlarmKey, Finding> merged;
  for (const Finding& finding : findings) {
    const auto [entry, is_new] = merged.try_emplace({finding.kind, alert, finding.peer}, finding);
    if (is_new) continue;
    Finding& sum = entry->second;
    sum.cells |= finding.cells;
    sum.named |= finding.named;
    sum.nodes.insert(sum.nodes.end(), finding.nodes.begin(), finding.nodes.end());
    if (sum.detail.find(finding.detail) == std::string::npos)
      sum.detail += (sum.detail.empty() ? "" : "; ") + finding.detail;
  }
  std::map<AlarmKey, Alarm> alarms;
  for (const auto& [key, finding] : merged)
    alarms.emplace(key, Alarm{key, objects_of(finding, table), detail_of(finding, table)});
  return alarms;
}

bool has_new_objects(const Alarm& alarm, const Alarm& before) {
  const std::set<std::string_view> known(before.objects.begin(), before.objects.end());
  return !std::ranges::all_of(alarm.objects,
                              [&](const std::string& object) { return known.contains(object); });
}

}  // namespace cbc::core
