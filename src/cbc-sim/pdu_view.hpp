#pragma once

#include <span>

#include "cbc/per/areas.hpp"
#include "cbc/per/pdu.hpp"
#include "json.hpp"

/// The IEs that the protocols share, under the same keys.
namespace cbc::sim {

json::value to_json(const std::vector<per::EmergencyArea>& areas);
json::value to_json(const std::vector<per::CancelledCell>& cells);
json::value to_json(const Bytes& octets);

template <class Identity>
json::value to_json(const std::vector<Identity>& identities) {
  return names(identities);
}

/// An empty list is an absent IE.
void add(json::object& object, std::string_view key, const auto& list) {
  if (!list.empty()) object[key] = to_json(list);
}

void add_flag(json::object& object, std::string_view key, bool present);
void add_warning_area(json::object& object, const std::optional<per::WarningAreaList>& area);
void add_diagnostics(json::object& object, const std::optional<per::Diagnostics>& diagnostics);
/// `ies` and `extensions`, if the PDU can be taken apart.
void add_ie_ids(json::object& object, ByteView octets, per::Layout layout);

/// The three forms of the list, as one.
template <class Item>
void add_report(json::object& object, std::string_view key, per::AreaReport<Item> report) {
  for (const auto& area : report.tais)
    report.cells.insert(report.cells.end(), area.cells.begin(), area.cells.end());
  for (const auto& area : report.emergency_areas)
    report.cells.insert(report.cells.end(), area.cells.begin(), area.cells.end());
  add(object, key, report.cells);
}

/// Of a Write-Replace Warning Request.
void add_warning(json::object& object, const auto& request) {
  add_warning_area(object, request.warning_area);
  object["repetition_period"] = request.repetition_period;
  object["number_of_broadcasts"] = request.number_of_broadcasts;
  if (request.warning_type) object["warning_type"] = to_hex(*request.warning_type);
  if (request.security_information) object["security_information"] = to_hex(*request.security_information);
  if (request.dcs) object["dcs"] = *request.dcs;
  add(object, "content", request.content);
  if (request.dcs && !request.content.empty()) add_text(object, *request.dcs, request.content);
  add_flag(object, "concurrent", request.concurrent);
  add(object, "coordinates", request.coordinates);
}

/// What any PDU shows. `message_names` are those of its variant's alternatives.
json::object envelope(ByteView octets, per::Layout layout, const auto& pdu,
                      std::span<const std::string_view> message_names) {
  json::object object{
      {"message", pdu.message ? message_names[pdu.message->index()] : std::string_view("unreadable")},
      {"octets", octets.size()}};
  if (!pdu.syntax_error.empty()) object["faults"] = pdu.syntax_error;
  add_ie_ids(object, octets, layout);
  if (pdu.key) add_key(object, *pdu.key);
  return object;
}

}  // namespace cbc::sim
