#include "views.hpp"

#include <fmt/core.h>

#include <boost/json/serialize.hpp>

#include "cbc/base/text.hpp"
#include "fields.hpp"
#include "json.hpp"
#include "kinds.hpp"

namespace cbc::sim::view {
namespace {

std::string list(json::array items) {
  json::object document;
  document["items"] = std::move(items);
  return json::serialize(document);
}

json::object notification_object(const Notification& notification) {
  json::object object;
  add_key(object, notification.key);
  if (const auto& type = notification.warning_type) {
    object["warning_type"] = {{"type", type->type}, {"user_alert", type->user_alert}, {"popup", type->popup}};
  } else {
    object["dcs"] = notification.dcs;
    add_text(object, notification.dcs, notification.content);
  }
  return object;
}

json::object transmission_object(const Transmission& transmission) {
  json::object object = notification_object(*transmission.notification);
  const Seconds whole = std::chrono::floor<Seconds>(transmission.period);
  object["repetition_period"] = whole == transmission.period
                                    ? json::value(whole.count())
                                    : json::value(std::chrono::duration<double>(transmission.period).count());
  object["number_of_broadcasts"] = transmission.count;
  object["sent"] = transmission.sent;
  if (transmission.sibs.empty()) return object;
  object["sib"] = sib_number(transmission.sibs.front().kind, transmission.radio);
  if (!transmission.notification->warning_type) {
    auto& sizes = object["segments"].emplace_array();
    for (const Sib& sib : transmission.sibs) sizes.emplace_back(sib.octets.size());
  }
  return object;
}

json::object cell_object(const Ran& ran, CellIndex index) {
  const Cell& cell = ran.topology().cells()[index];
  json::object object{{"cell", to_string(cell.id)},
                      {"node", to_string(cell.node)},
                      {"tai", to_string(cell.area)},
                      {"failed", ran.failed().contains(index)}};
  auto& on_air = object["broadcasts"].emplace_array();
  for (const auto& [id, transmission] : ran.transmissions()) {
    if (transmission.cells.contains(index)) on_air.push_back(transmission_object(transmission));
  }
  return object;
}

json::object handset_object(const Handset& handset, Now now) {
  json::array displayed;
  json::array discarded;
  for (const Reception& reception : handset.receptions()) {
    json::object item = notification_object(*reception.notification);
    item["cell"] = to_string(reception.cell);
    item["at"] = format_time(now.wall - (now.steady - reception.at));
    item["duplicates"] = reception.duplicates;
    const bool shown = reception.outcome == Reception::Outcome::displayed;
    if (!shown) item["reason"] = to_string(reception.outcome);
    (shown ? displayed : discarded).push_back(std::move(item));
  }
  const auto at = handset.position();
  return {{"name", handset.name()},
          {"cell", to_string(handset.cell())},
          {"position", at ? fmt::format("{},{}", at->lat, at->lon) : "unknown"},
          {"state", name_of(handset.rrc().state, kRrcStateNames)},
          {"paging_cycle_ms", handset.rrc().paging_cycle.count()},
          {"drx", handset.rrc().drx},
          {"displayed", std::move(displayed)},
          {"discarded", std::move(discarded)}};
}

}  // namespace

std::string ready(std::string_view control_address, std::uint16_t control_port, const Servers& servers) {
  json::object object{{"control", json::object{{"address", control_address}, {"port", control_port}}}};
  for (const Kind& kind : kKinds) {
    auto& all = object[fmt::format("{}s", kind.peer)].emplace_array();
    for (const auto& server : servers) {
      if (server->settings().radio == kind.radio) all.push_back(server->describe_listener());
    }
  }
  return json::serialize(object);
}

std::string peer(const PeerServer& server) { return json::serialize(server.describe()); }

std::string peers(const Servers& servers, std::optional<Radio> radio) {
  json::array items;
  for (const auto& server : servers) {
    if (!radio || server->settings().radio == radio) items.push_back(server->describe());
  }
  return list(std::move(items));
}

std::string trace(const PeerServer& server, const Trace& trace, std::size_t from, bool with_hex) {
  json::array items;
  for (const Trace::Entry& entry : trace.entries()) {
    if (entry.number < from) continue;
    json::object item = entry.details;
    if (item.empty() || !entry.octets.empty()) {
      for (auto& field : server.describe_pdu(entry.octets)) item[field.key()] = std::move(field.value());
    }
    item["number"] = entry.number;
    item["at"] = format_time(entry.at);
    item["connection"] = entry.connection;
    if (with_hex) item["hex"] = to_hex(entry.octets);
    items.push_back(std::move(item));
  }
  return list(std::move(items));
}

std::string node(const Ran& ran, NodeIndex node) {
  const Node& found = ran.topology().nodes()[node];
  json::object object{{"node", to_string(found.id)},
                      {"bits", found.id.bits()},
                      {"state", name_of(ran.state(node), kNodeStateNames)}};
  auto& cells = object["cells"].emplace_array();
  for (CellIndex cell = found.first; cell < found.end; ++cell) cells.push_back(cell_object(ran, cell));
  return json::serialize(object);
}

std::string cell(const Ran& ran, CellIndex cell) { return json::serialize(cell_object(ran, cell)); }

std::string broadcasts(const Ran& ran, bool with_cells) {
  json::array items;
  for (const auto& [id, transmission] : ran.transmissions()) {
    json::object item = transmission_object(transmission);
    item["radio"] = to_lower(to_string(transmission.radio));
    item["cell_count"] = transmission.cells.size();
    if (with_cells) item["cells"] = names(ran.topology().identities(transmission.cells));
    items.push_back(std::move(item));
  }
  return list(std::move(items));
}

std::string coverage(const Ran& ran) {
  json::array items;
  const auto& all = ran.transmissions();
  for (auto next = all.begin(); next != all.end(); next = all.upper_bound({next->first.first, UINT64_MAX})) {
    json::object item{{"cell_count", ran.on_air(next->first.first).size()}};
    add_key(item, next->first.first);
    items.push_back(std::move(item));
  }
  return list(std::move(items));
}

std::string handset(const Handset& handset, Now now) { return json::serialize(handset_object(handset, now)); }

std::string handsets(const Ran& ran, Now now) {
  json::array items;
  for (const Handset& handset : ran.handsets()) items.push_back(handset_object(handset, now));
  return list(std::move(items));
}

}  // namespace cbc::sim::view
