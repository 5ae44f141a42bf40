#include "pdu_view.hpp"

#include <fmt/core.h>

#include "cbc/sim/pages.hpp"

namespace cbc::sim {
namespace {

json::array ids(const std::vector<per::RawIe>& ies) {
  json::array array;
  for (const per::RawIe& item : ies) array.emplace_back(item.id);
  return array;
}

}  // namespace

json::value to_json(const std::vector<per::EmergencyArea>& areas) {
  json::array array;
  for (const per::EmergencyArea area : areas) array.emplace_back(fmt::format("{:06x}", area.id));
  return array;
}

json::value to_json(const std::vector<per::CancelledCell>& cells) {
  json::object counts;
  for (const per::CancelledCell& cell : cells) counts[to_string(cell.cell)] = cell.number_of_broadcasts;
  return counts;
}

json::value to_json(const Bytes& octets) { return json::value(to_hex(octets)); }

void add_flag(json::object& object, std::string_view key, bool present) {
  if (present) object[key] = true;
}

void add_warning_area(json::object& object, const std::optional<per::WarningAreaList>& area) {
  constexpr std::array<std::string_view, 3> kForms{"cells", "tais", "emergency_areas"};
  if (!area) return;
  object["warning_area"].emplace_object()[kForms.at(area->index())] =
      std::visit([](const auto& list) { return to_json(list); }, *area);
}

void add_diagnostics(json::object& object, const std::optional<per::Diagnostics>& diagnostics) {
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

void add_ie_ids(json::object& object, ByteView octets, per::Layout layout) {
  if (const auto raw = per::split(octets, layout)) {
    object["ies"] = ids(raw->ies);
    object["extensions"] = ids(raw->extensions);
  }
}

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

}  // namespace cbc::sim
