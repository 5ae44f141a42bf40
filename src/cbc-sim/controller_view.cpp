#include "cbc/cbsp/codec.hpp"
#include "cbc/per/payload.hpp"
#include "cbc/sabp/codec.hpp"
#include "controller_server.hpp"
#include "pdu_view.hpp"

namespace cbc::sim {
namespace {

/// In the order of CBSP's message types, and under the names that their like have on the other radios.
constexpr std::array<std::string_view, 23> kCbspNames{"write_replace_request",
                                                      "write_replace_response",
                                                      "write_replace_response",
                                                      "stop_request",
                                                      "stop_response",
                                                      "stop_response",
                                                      "load_request",
                                                      "load_response",
                                                      "load_response",
                                                      "status_request",
                                                      "status_response",
                                                      "status_response",
                                                      "drx_request",
                                                      "drx_response",
                                                      "drx_response",
                                                      "reset_request",
                                                      "reset_response",
                                                      "reset_response",
                                                      "restart_indication",
                                                      "failure_indication",
                                                      "error_indication",
                                                      "keep_alive",
                                                      "keep_alive_complete"};

/// SABP has the same, but for Set-DRX and the keep-alive.
constexpr auto kSabpNames = [] {
  std::array<std::string_view, std::variant_size_v<sabp::Message>> some{};
  for (std::size_t index = 0; index < some.size(); ++index)
    some[index] = kCbspNames[index < 12 ? index : index + 3];
  return some;
}();

std::string place_name(const Place& place) {
  const auto cell = place.identity(Radio::gsm);
  return cell ? to_string(*cell) : to_string(place);
}

json::object& member_object(json::object& object, std::string_view key) {
  json::value& value = object[key];
  return value.is_object() ? value.get_object() : value.emplace_object();
}

void add_number(json::object& object, std::string_view key, const auto& number) {
  if (number) object[key] = static_cast<int>(*number);
}

void add_cbsp_lists(json::object& object, const cbsp::Message& m) {
  json::array cells;
  for (const Place& place : m.cells) cells.emplace_back(place_name(place));
  if (!cells.empty()) (is_request(m.type) ? member_object(object, "warning_area") : object)["cells"] = cells;
  for (const auto& [place, cause] : m.failures)
    member_object(object, "failed")[place_name(place)] = to_string(cause);
  for (const auto& item : m.completed)
    member_object(object, "completed")[place_name(item.place)] = item.broadcasts;
  for (const auto& item : m.loading) member_object(object, "load")[place_name(item.place)] = item.load1;
}

json::object describe_cbsp(ByteView octets, cbsp::PeriodCoding coding) {
  const auto [m, fault] = cbsp::decode(octets, coding);
  json::object object{{"message", "unreadable"}, {"octets", octets.size()}};
  if (fault) {
    object["faults"] = fault->detail;
    return object;
  }
  object["message"] = kCbspNames.at(static_cast<std::size_t>(m.type) - 1);
  add_number(object, "message_id", m.message_id);
  add_number(object, "serial_number", m.new_serial ? m.new_serial : m.old_serial);
  if (m.new_serial) add_number(object, "old_serial_number", m.old_serial);
  add_cbsp_lists(object, m);
  add_number(object, "channel", m.channel);
  add_number(object, "category", m.category);
  add_number(object, "repetition_period", m.repetition_period);
  add_number(object, "number_of_broadcasts", m.broadcasts_requested);
  add_number(object, "dcs", m.dcs);
  if (m.dcs) add_text(object, *m.dcs, per::content_of(m.pages));
  if (m.warning_type) object["warning_type"] = to_hex(per::octets_of(*m.warning_type));
  if (m.warning_period) object["warning_period"] = m.warning_period->count();
  add_number(object, "schedule_period", m.schedule_period);
  add_number(object, "reserved_slots", m.reserved_slots);
  if (m.recovery) object["data_lost"] = m.recovery == cbsp::Recovery::data_lost;
  add_number(object, "cause", m.cause);
  return object;
}

void add_sabp_write(json::object& object, const sabp::WriteReplace& m) {
  add_number(object, "old_serial_number", m.old_serial_number);
  add_number(object, "category", m.category);
  object["repetition_period"] = m.repetition_period;
  object["number_of_broadcasts"] = m.number_of_broadcasts;
  object["dcs"] = m.dcs;
  add(object, "content", m.content);
  if (!m.content_not_valid) add_text(object, m.dcs, m.content);
  if (m.warning_type) object["warning_type"] = to_hex(*m.warning_type);
}

template <class Message>
void add_sabp_ies(json::object& object, const Message& m, bool is_request) {
  if constexpr (requires { m.areas; })
    add(is_request ? member_object(object, "warning_area") : object, "cells", m.areas);
  if constexpr (requires { m.failed; }) {
    for (const auto& [area, cause] : m.failed)
      member_object(object, "failed")[to_string(area)] = to_string(cause);
  }
  if constexpr (requires { m.completed; }) {
    for (const auto& item : m.completed)
      member_object(object, "completed")[to_string(item.area)] = item.broadcasts;
  }
  if constexpr (requires { m.loads; }) {
    for (const auto& [area, bandwidth] : m.loads) member_object(object, "load")[to_string(area)] = bandwidth;
  }
  if constexpr (requires { m.diagnostics; }) add_diagnostics(object, m.diagnostics);
  if constexpr (requires { m.cause; }) add_number(object, "cause", m.cause);
  if constexpr (requires { m.recovery; }) object["data_lost"] = m.recovery != sabp::Recovery::data_available;
  if constexpr (std::is_same_v<Message, sabp::WriteReplace>) add_sabp_write(object, m);
}

}  // namespace

json::object ControllerServer::describe_listener() const {
  json::object object{{"name", settings().name}, {"address", endpoint_.local.address}};
  if (endpoint_.connect) {
    object["connect"] = false;
  } else {
    object["port"] = endpoint_.local.port;
  }
  if (settings().radio == Radio::gsm)
    object["period_coding"] = name_of(settings().period_coding, kPeriodCodingNames);
  return object;
}

json::object ControllerServer::describe() const {
  json::object object = PeerServer::describe();
  if (settings().radio != Radio::gsm) return object;
  object["cell_form"] = name_of(settings().traits.cell_form, kCellFormNames);
  json::object& cells = object["drx"].emplace_object();
  for (const auto& [cell, drx] : controller_.drx()) {
    add_number(member_object(cells, to_string(cell)), "schedule_period", drx.schedule_period);
    add_number(member_object(cells, to_string(cell)), "reserved_slots", drx.reserved_slots);
  }
  return object;
}

json::object ControllerServer::describe_pdu(ByteView octets) const {
  if (settings().radio == Radio::gsm) return describe_cbsp(octets, settings().period_coding);
  const sabp::Decoded pdu = sabp::decode(octets, settings().mnc_order);
  json::object object = envelope(octets, per::Layout::with_extensions, pdu, kSabpNames);
  if (!pdu.faults.empty()) object["faults"] = sabp::describe(pdu.faults);
  if (!pdu.message) return object;
  const bool is_request = kSabpNames.at(pdu.message->index()).ends_with("_request");
  std::visit([&](const auto& message) { add_sabp_ies(object, message, is_request); }, *pdu.message);
  return object;
}

}  // namespace cbc::sim
