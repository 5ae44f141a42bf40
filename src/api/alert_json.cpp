#include "alert_json.hpp"

#include <numeric>

#include "alert_cells.hpp"
#include "cbc/base/bytes.hpp"
#include "view.hpp"

namespace cbc::api {
namespace {

/// Room is made at once, and for no more than Boost.JSON searches without a hash table.
constexpr std::size_t kMostFields = 18;

json::value time_or_null(const std::optional<WallTime>& time) {
  return or_null(time ? format_time(*time) : "");
}

std::string_view name_of(plan::Status status) {
  constexpr std::array<std::string_view, 5> kNames{"Actual", "Exercise", "System", "Test", "Draft"};
  return kNames.at(static_cast<std::size_t>(status));
}

json::object counts_of(const core::CellCounts& cells) {
  json::object counts(1 + core::kCellStateCount);
  counts["total"] = std::reduce(cells.begin(), cells.end());
  for (std::size_t index = 0; index < cells.size(); ++index)
    counts[to_string(static_cast<core::CellState>(index))] = cells.at(index);
  return counts;
}

json::object counts_of(const core::CellStates& cells) {
  core::CellCounts counts{};
  std::ranges::transform(cells.by_state, counts.begin(), &CellSet::size);
  return counts_of(counts);
}

/// Only the radios in which it has cells.
json::object radios_of(const core::RadioCounts& radios) {
  json::object items;
  for (std::size_t radio = 0; radio < radios.size(); ++radio) {
    if (radios.at(radio) != core::CellCounts{})
      items[to_string(static_cast<Radio>(radio))] = counts_of(radios.at(radio));
  }
  return items;
}

json::object reasons_of(const core::CellStates& cells) {
  json::object counts;
  for (std::size_t index = 0; index < core::kFailureReasonCount; ++index) {
    const auto reason = static_cast<core::FailureReason>(index);
    if (!cells[reason].empty()) counts[to_string(reason)] = cells[reason].size();
  }
  return counts;
}

json::array peers_of(const core::BroadcastStatus& status) {
  json::array peers;
  for (const core::PeerStatus& peer : status.peers) {
    json::object& item = peers.emplace_back(json::object(4)).get_object();
    item["name"] = peer.name;
    item["state"] = to_string(peer.state);
    item["cause"] = or_null(peer.cause);
    if (!peer.detail.empty()) item["detail"] = peer.detail;
  }
  return peers;
}

json::object broadcast_json(const core::BroadcastStatus& status) {
  const core::Broadcast& broadcast = status.broadcast;
  const Payload& payload = *broadcast.payload;
  json::object item(kMostFields);
  item["language"] = broadcast.language;
  item["level"] = to_string(broadcast.level);
  item["message_id"] = broadcast.key.message_id;
  item["serial_number"] = broadcast.key.serial_number;
  item["dcs"] = payload.pages.empty() ? json::value() : json::value(payload.dcs);
  item["pages"] = payload.pages.size();
  item["text"] = broadcast.text;
  if (!payload.coordinates.empty()) item["warning_area_coordinates"] = to_hex(payload.coordinates);
  item["repetition_period_s"] = broadcast.timing.repetition_period.count();
  item["number_of_broadcasts"] = broadcast.number_of_broadcasts;
  item["effective"] = time_or_null(broadcast.timing.effective);
  item["expires"] = time_or_null(broadcast.timing.expires);
  item["whole_network"] = broadcast.whole_network;
  item["cells"] = counts_of(status.cells);
  item["radios"] = radios_of(status.radios);
  item["failure_reasons"] = reasons_of(status.cells);
  if (const auto& by_cause = status.cells.causes.by_name; !by_cause.empty()) {
    json::object& causes = item["causes"].emplace_object();
    for (const auto& [cause, cells] : by_cause) causes[cause] = cells.size();
  }
  json::array& nodes = item["failed_nodes"].emplace_array();
  nodes.reserve(status.failed_nodes.size());
  for (const NodeId node : status.failed_nodes) nodes.emplace_back(to_string(node));
  item["peers"] = peers_of(status);
  return item;
}

json::array broadcasts_json(const std::vector<core::BroadcastStatus>& broadcasts) {
  json::array items;
  for (const auto& broadcast : broadcasts) items.emplace_back(broadcast_json(broadcast));
  return items;
}

json::object held_json(const core::Held& held) {
  json::object message;
  message["client"] = held.client;
  message["identifier"] = held.identifier;
  message["received_at"] = format_time(held.received);
  message["replaces"] = json::array(held.replaces.begin(), held.replaces.end());
  json::array& infos = message["infos"].emplace_array();
  for (const plan::Info& info : held.infos) {
    json::object& item = infos.emplace_back(json::object()).get_object();
    item["language"] = info.language;
    item["level"] = to_string(info.level);
    item["message_id"] = info.message_id;
    item["text"] = info.text;
    item["repetition_period_s"] = info.timing.repetition_period.count();
    item["effective"] = time_or_null(info.timing.effective);
    item["expires"] = time_or_null(info.timing.expires);
    item["whole_network"] = info.area->whole_network;
    item["cells"] = info.area->cells.size();
  }
  return message;
}

}  // namespace

const core::Held* waiting_message(const core::AlertStatus& status) {
  const auto& held = status.alert->held;
  const bool waits =
      held && (status.state == core::AlertState::held || held->expires() > Now::from_clocks().wall);
  return waits ? &*held : nullptr;
}

json::object to_json(const core::AlertStatus& status) {
  const core::Alert& alert = *status.alert;
  json::object item(kMostFields);
  item["id"] = alert.id;
  item["sender"] = alert.sender;
  item["identifier"] = alert.identifier;
  item["state"] = to_string(status.state);
  item["status"] = name_of(alert.status);
  item["client"] = alert.client;
  item["created_at"] = format_time(alert.created);
  item["notices"] = notices_json(alert.notices);
  item["broadcasts"] = broadcasts_json(status.broadcasts);
  item["ending"] = broadcasts_json(status.ending);
  if (const core::Held* held = waiting_message(status)) item["held"] = held_json(*held);
  return item;
}

json::object to_dry_run_json(const core::AlertStatus& status) {
  json::object alert = to_json(status);
  alert["dry_run"] = true;
  json::array& items = alert["broadcasts"].get_array();
  for (std::size_t index = 0; index < items.size(); ++index) {
    json::array& pages = items[index].get_object()["page_data"].emplace_array();
    for (const Page& page : status.broadcasts[index].broadcast.payload->pages)
      pages.push_back(json::object{{"hex", to_hex(page.octets)}, {"length", page.length}});
  }
  return alert;
}

json::object to_json(const core::BroadcastStatus& broadcast, CellIndex cell, const cells::Table& table) {
  json::object item;
  item["cell"] = to_string(table[cell].id);
  item["node"] = to_string(table.node_of(cell));
  item["message_id"] = broadcast.broadcast.key.message_id;
  item["serial_number"] = broadcast.broadcast.key.serial_number;
  for (std::size_t state = 0; state < core::kCellStateCount; ++state) {
    if (broadcast.cells.by_state.at(state).contains(cell))
      item["state"] = to_string(static_cast<core::CellState>(state));
  }
  if (const auto reason = reason_of(broadcast.cells, cell); !reason.empty()) item["reason"] = reason;
  if (const auto cause = broadcast.cells.causes.of(cell); !cause.empty()) item["cause"] = cause;
  return item;
}

}  // namespace cbc::api
