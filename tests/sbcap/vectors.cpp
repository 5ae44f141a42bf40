#include "vectors.hpp"

#include <algorithm>
#include <boost/json/parse.hpp>
#include <fstream>
#include <stdexcept>

namespace cbc::sbcap::test {
namespace {

using Json = boost::json::value;

std::string_view text(const Json& json) { return json.as_string(); }

std::size_t index_in(std::initializer_list<std::string_view> names, const Json& json) {
  const auto* found = std::ranges::find(names, text(json));
  if (found == names.end()) throw std::runtime_error("unknown name " + std::string(text(json)));
  return found - names.begin();
}

/// Reads the notation of the vectors. Its overloads are members so that they may call each other in any
/// order.
struct Notation {
  static void get(const Json& json, const char* key, auto& field) {
    if (const auto* value = json.as_object().if_contains(key)) read(*value, field);
  }

  template <std::integral Number>
  static void read(const Json& json, Number& number) {
    number = json.to_number<Number>();
  }
  template <class Value>
  static void read(const Json& json, std::optional<Value>& value) {
    read(json, value.emplace());
  }
  template <class Item>
  static void read(const Json& json, std::vector<Item>& list) {
    for (const auto& item : json.as_array()) read(item, list.emplace_back());
  }
  template <std::size_t Size>
  static void read(const Json& json, std::array<std::uint8_t, Size>& octets) {
    const auto bytes = from_hex(text(json)).value();
    for (std::size_t i = 0; i < Size; ++i) octets[i] = bytes.at(i);
  }
  static void read(const Json& json, bool& flag) { flag = json.as_bool(); }
  static void read(const Json& json, Bytes& bytes) { bytes = from_hex(text(json)).value(); }
  static void read(const Json& json, Cause& cause) { cause = Cause{json.to_number<std::uint8_t>()}; }
  static void read(const Json& json, CellId& cell) { cell = CellId::parse(text(json)).value(); }
  static void read(const Json& json, TrackingArea& area) { area = TrackingArea::parse(text(json)).value(); }
  static void read(const Json& json, EmergencyArea& area) {
    area.id = static_cast<std::uint32_t>(std::stoul(std::string(text(json)), nullptr, 16));
  }
  static void read(const Json& json, NodeId& enb) {
    const auto kind = index_in({"macro", "home", "short_macro", "long_macro"}, json.at(1));
    enb = {Plmn::parse(text(json.at(0))).value(), json.at(2).to_number<std::uint32_t>(),
           std::array{20, 28, 18, 21}[kind]};
  }
  static void read(const Json& json, Criticality& criticality) {
    criticality = static_cast<Criticality>(index_in({"reject", "ignore", "notify"}, json));
  }
  static void read(const Json& json, per::MessageKind& kind) {
    kind = static_cast<per::MessageKind>(index_in({"initiating"}, json));
  }
  static void read(const Json& json, per::RawIe& ie) {
    ie.id = 999;
    read(json.at(0), ie.criticality);
    read(json.at(1), ie.value);
  }
  static void read(const Json& json, per::IeDiagnostic& ie) {
    read(json.at(0), ie.criticality);
    read(json.at(1), ie.id);
    ie.type = static_cast<per::TypeOfError>(index_in({"not_understood", "missing"}, json.at(2)));
  }
  static void read(const Json& json, Diagnostics& diagnostics) {
    get(json, "procedure_code", diagnostics.procedure_code);
    get(json, "triggering_message", diagnostics.triggering_message);
    get(json, "procedure_criticality", diagnostics.procedure_criticality);
    get(json, "ies", diagnostics.ies);
  }
  static void read(const Json& json, std::optional<WarningAreaList>& area) {
    const auto& [kind, list] = *json.as_object().begin();
    area.emplace();
    if (kind == "cells") read(list, area->emplace<0>());
    if (kind == "tais") read(list, area->emplace<1>());
    if (kind == "emergency_areas") read(list, area->emplace<2>());
  }
  static void read(const Json& json, CancelledCell& item) {
    read(json.at(0), item.cell);
    read(json.at(1), item.number_of_broadcasts);
  }
  template <class Area, class Cell>
  static void read(const Json& json, CellsInArea<Area, Cell>& item) {
    read(json.at(0), item.area);
    read(json.at(1), item.cells);
  }
  template <class Cell>
  static void read(const Json& json, AreaReport<Cell>& report) {
    get(json, "cells", report.cells);
    get(json, "tais", report.tais);
    get(json, "emergency_areas", report.emergency_areas);
  }

  static void read(const Json& json, WriteReplaceRequest& m) {
    get(json, "tais", m.tais);
    get(json, "warning_area", m.warning_area);
    get(json, "repetition_period", m.repetition_period);
    get(json, "extended_repetition_period", m.extended_repetition_period);
    get(json, "broadcasts", m.number_of_broadcasts);
    get(json, "warning_type", m.warning_type);
    get(json, "security_information", m.security_information);
    get(json, "dcs", m.dcs);
    get(json, "content", m.content);
    get(json, "concurrent", m.concurrent);
    get(json, "send_indication", m.send_indication);
    get(json, "enb", m.enb);
    get(json, "coordinates", m.coordinates);
  }
  static void read(const Json& json, StopRequest& m) {
    get(json, "tais", m.tais);
    get(json, "warning_area", m.warning_area);
    get(json, "send_stop_indication", m.send_indication);
    get(json, "stop_all", m.stop_all);
  }
  template <ProcedureCode Code>
  static void read(const Json& json, Response<Code>& m) {
    get(json, "cause", m.cause);
    get(json, "diagnostics", m.diagnostics);
    get(json, "unknown_tais", m.unknown_tais);
  }
  static void read(const Json& json, WriteReplaceIndication& m) {
    get(json, "scheduled", m.scheduled);
    get(json, "empty", m.empty_enbs_among_ies);
    if (json.as_object().contains("extensions")) get(json.at("extensions"), "empty", m.empty_enbs);
  }
  static void read(const Json& json, StopIndication& m) {
    get(json, "cancelled", m.cancelled);
    get(json, "empty", m.empty_enbs);
  }
  static void read(const Json& json, RestartIndication& m) {
    get(json, "restarted_cells", m.cells);
    get(json, "enb", m.enb);
    get(json, "restart_tais", m.tais);
    get(json, "restart_emergency_areas", m.emergency_areas);
  }
  static void read(const Json& json, FailureIndication& m) {
    get(json, "failed_cells", m.cells);
    get(json, "enb", m.enb);
  }
  static void read(const Json& json, ErrorIndication& m) {
    get(json, "cause", m.cause);
    get(json, "diagnostics", m.diagnostics);
  }
  static void read(const Json& json, Message& message) {
    const std::array<Message, 9> blanks{WriteReplaceRequest{}, WriteReplaceResponse{},   StopRequest{},
                                        StopResponse{},        WriteReplaceIndication{}, StopIndication{},
                                        RestartIndication{},   FailureIndication{},      ErrorIndication{}};
    message = blanks.at(index_in({"write_replace_request", "write_replace_response", "stop_request",
                                  "stop_response", "write_replace_indication", "stop_indication",
                                  "restart_indication", "failure_indication", "error_indication"},
                                 json.at("message")));
    std::visit(
        [&](auto& m) {
          read(json, m);
          if constexpr (requires { m.key; }) {
            get(json, "message_id", m.key.message_id);
            get(json, "serial", m.key.serial_number);
          }
        },
        message);
  }
};

std::vector<Vector> load() {
  std::ifstream file("tests/sbcap/vectors.jsonl");
  if (!file) throw std::runtime_error("run this test from the top of the checkout");
  std::vector<Vector> all;
  for (std::string line; std::getline(file, line);) {
    const auto json = boost::json::parse(line);
    auto& vector = all.emplace_back();
    vector.name = text(json.at("name"));
    Notation::get(json, "pdu", vector.message);
    Notation::get(json.at("pdu"), "ie_999", vector.unknown_ie);
    Notation::get(json, "hex", vector.bytes);
  }
  return all;
}

}  // namespace

const std::vector<Vector>& vectors() {
  static const auto all = load();
  return all;
}

const Vector& vector_named(std::string_view name) {
  return vectors().at(std::ranges::find(vectors(), name, &Vector::name) - vectors().begin());
}

}  // namespace cbc::sbcap::test
