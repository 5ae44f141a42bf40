#include <fmt/core.h>

#include "cbc/sim/pages.hpp"
#include "json.hpp"
#include "mme_server.hpp"

namespace cbc::sim {
namespace {

using namespace sbcap;

json::value to_json(const std::vector<EmergencyArea>& areas) {
  json::array array;
  for (const EmergencyArea area : areas) array.emplace_back(fmt::format("{:06x}", area.id));
  return array;
}

json::value to_json(const std::vector<CancelledCell>& cells) {
  json::object counts;
  for (const CancelledCell& cell : cells) counts[to_string(cell.cell)] = cell.number_of_broadcasts;
  return counts;
}

json::value to_json(const Bytes& octets) { return json::value(to_hex(octets)); }

template <class Identity>
json::value to_json(const std::vector<Identity>& identities) {
  return names(identities);
}

/// An empty list is an absent IE.
void add(json::object& object, std::string_view key, const auto& list) {
  if (!list.empty()) object[key] = to_json(list);
}

void add_flag(json::object& object, std::string_view key, bool present) {
  if (present) object[key] = true;
}

void add_area(json::object& object, const auto& request) {
  constexpr std::array<std::string_view, 3> kForms{"cells", "tais", "emergency_areas"};
  add(object, "tais", request.tais);
  if (!request.warning_area) return;
  object["warning_area"].emplace_object()[kForms.at(request.warning_area->index())] =
      std::visit([](const auto& list) { return to_json(list); }, *request.warning_area);
}

/// The three forms of the list, as one.
template <class Item>
void add_report(json::object& object, std::string_view key, AreaReport<Item> report) {
  for (const auto& area : report.tais)
    report.cells.insert(report.cells.end(), area.cells.begin(), area.cells.end());
  for (const auto& area : report.emergency_areas)
    report.cells.insert(report.cells.end(), area.cells.begin(), area.cells.end());
  add(object, key, report.cells);
}

void add_diagnostics(json::object& object, const std::optional<Diagnostics>& diagnostics) {
  if (!diagnostics) return;
  auto& out = object["diagnostics"].emplace_object();
  if (diagnostics->procedure_code) out["procedure_code"] = *diagnostics->procedure_code;
  if (diagnostics->triggering_message)
    out["triggering_message"] = to_string(*diagnostics->triggering_message);
  if (diagnostics->procedure_criticality)
    out["procedure_criticality"] = to_string(*diagnostics->procedure_criticality);
  auto& ies = out["ies"].emplace_array();
  for (const auto& item : diagnostics->ies) {
    ies.push_back(
        json::object{{"id", item.id},
                     {"criticality", to_string(item.criticality)},
                     {"error", item.type == per::TypeOfError::missing ? "missing" : "not_understood"}});
  }
}

void add_ies(json::object& object, const WriteReplaceRequest& request) {
  add_area(object, request);
  object["repetition_period"] = request.repetition_period;
  if (request.extended_repetition_period)
    object["extended_repetition_period"] = *request.extended_repetition_period;
  object["number_of_broadcasts"] = request.number_of_broadcasts;
  if (request.warning_type) object["warning_type"] = to_hex(*request.warning_type);
  if (request.security_information) object["security_information"] = to_hex(*request.security_information);
  if (request.dcs) object["dcs"] = *request.dcs;
  add(object, "content", request.content);
  if (request.dcs && !request.content.empty()) add_text(object, *request.dcs, request.content);
  add(object, "omc_id", request.omc_id);
  add_flag(object, "concurrent", request.concurrent);
  add_flag(object, "send_indication", request.send_indication);
  if (request.enb) object["enb"] = to_string(*request.enb);
  add(object, "coordinates", request.coordinates);
}

void add_ies(json::object& object, const StopRequest& request) {
  add_area(object, request);
  add(object, "omc_id", request.omc_id);
  add_flag(object, "send_indication", request.send_indication);
  add_flag(object, "stop_all", request.stop_all);
}

template <ProcedureCode Code>
void add_ies(json::object& object, const Response<Code>& response) {
  object["cause"] = static_cast<int>(response.cause);
  add_diagnostics(object, response.diagnostics);
  add(object, "unknown_tais", response.unknown_tais);
}

void add_ies(json::object& object, const WriteReplaceIndication& indication) {
  add_report(object, "scheduled", indication.scheduled);
  add(object, "empty_enbs", indication.empty_enbs);
  add(object, "empty_enbs", indication.empty_enbs_among_ies);
}

void add_ies(json::object& object, const StopIndication& indication) {
  add_report(object, "cancelled", indication.cancelled);
  add(object, "empty_enbs", indication.empty_enbs);
  add(object, "empty_enbs", indication.empty_enbs_among_extensions);
}

void add_ies(json::object& object, const RestartIndication& indication) {
  add(object, "cells", indication.cells);
  object["enb"] = to_string(indication.enb);
  add(object, "tais", indication.tais);
  add(object, "emergency_areas", indication.emergency_areas);
}

void add_ies(json::object& object, const FailureIndication& indication) {
  add(object, "cells", indication.cells);
  object["enb"] = to_string(indication.enb);
}

void add_ies(json::object& object, const ErrorIndication& indication) {
  if (indication.cause) object["cause"] = static_cast<int>(*indication.cause);
  add_diagnostics(object, indication.diagnostics);
}

json::array ids(const std::vector<per::RawIe>& ies) {
  json::array array;
  for (const per::RawIe& item : ies) array.emplace_back(item.id);
  return array;
}

}  // namespace

void add_key(json::object& object, MessageKey key) {
  object["message_id"] = key.message_id;
  object["serial_number"] = key.serial_number;
}

void add_text(json::object& object, std::uint8_t dcs, ByteView content) {
  const auto text = read_pages(dcs, content);
  if (!text) {
    object["undecodable"] = text.error().detail;
    return;
  }
  object["text"] = text->body;
  object["language"] = text->language;
  object["pages"] = text->pages;
}

json::object describe_pdu(ByteView octets, per::MncOrder mnc_order) {
  constexpr std::array<std::string_view, std::variant_size_v<Message>> kNames{
      "write_replace_request", "write_replace_response",   "stop_request",
      "stop_response",         "write_replace_indication", "stop_indication",
      "restart_indication",    "failure_indication",       "error_indication"};
  const Decoded pdu = decode(octets, mnc_order);
  json::object object{
      {"message", pdu.message ? kNames.at(pdu.message->index()) : std::string_view("unreadable")},
      {"octets", octets.size()}};
  if (!pdu.syntax_error.empty()) object["faults"] = pdu.syntax_error;
  if (!pdu.faults.empty()) object["faults"] = describe(pdu.faults);
  if (const auto raw = split_pdu(octets)) {
    object["ies"] = ids(raw->ies);
    object["extensions"] = ids(raw->extensions);
  }
  if (pdu.key) add_key(object, *pdu.key);
  if (pdu.message) std::visit([&](const auto& message) { add_ies(object, message); }, *pdu.message);
  return object;
}

}  // namespace cbc::sim
