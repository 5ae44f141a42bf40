#include "cbc/ngap/codec.hpp"

#include "ie_types.hpp"
#include "protocol.hpp"

namespace cbc::ngap {
namespace {

using namespace types;
using enum Criticality;
using per::Integer;
using per::Is;

// The messages of section 9.4.4. `pdu` is a PduWriter with a const message, or a PduReader.

/// Also BIT STRING (SIZE (16)), which is the same where it fills an IE.
using Uint16 = Integer<0, 65535>;

void key_ies(auto& pdu, auto& key) {
  pdu.mandatory(ie::message_identifier, reject, key.message_id, Uint16{});
  pdu.mandatory(ie::serial_number, reject, key.serial_number, Uint16{});
}

void ies(auto& pdu, Is<WriteReplaceRequest> auto& m) {
  key_ies(pdu, m.key);
  pdu.optional(ie::warning_area_list, ignore, m.warning_area, WarningArea{});
  pdu.mandatory(ie::repetition_period, reject, m.repetition_period, Integer<0, 131071>{});
  pdu.mandatory(ie::number_of_broadcasts_requested, reject, m.number_of_broadcasts, Uint16{});
  pdu.optional(ie::warning_type, ignore, m.warning_type, per::FixedOctets{});
  pdu.optional(ie::warning_security_information, ignore, m.security_information, per::FixedOctets{});
  pdu.optional(ie::data_coding_scheme, ignore, m.dcs, Integer<0, 255>{});
  pdu.optional(ie::warning_message_contents, ignore, m.content, per::OctetString<1, 9600>{});
  pdu.optional(ie::concurrent_warning_message_indicator, reject, m.concurrent, per::Flag{});
  pdu.optional(ie::warning_area_coordinates, ignore, m.coordinates, per::OctetString<1, 1024>{});
}

void ies(auto& pdu, Is<CancelRequest> auto& m) {
  key_ies(pdu, m.key);
  pdu.optional(ie::warning_area_list, ignore, m.warning_area, WarningArea{});
  pdu.optional(ie::cancel_all_warning_messages, reject, m.cancel_all, per::Flag{});
}

void ies(auto& pdu, Is<WriteReplaceResponse> auto& m) {
  key_ies(pdu, m.key);
  pdu.optional(ie::broadcast_completed_area_list, ignore, m.completed, BroadcastAreaList{});
  pdu.optional(ie::criticality_diagnostics, ignore, m.diagnostics, CriticalityDiagnostics{});
}

void ies(auto& pdu, Is<CancelResponse> auto& m) {
  key_ies(pdu, m.key);
  pdu.optional(ie::broadcast_cancelled_area_list, ignore, m.cancelled, BroadcastAreaList{});
  pdu.optional(ie::criticality_diagnostics, ignore, m.diagnostics, CriticalityDiagnostics{});
}

void ies(auto& pdu, Is<RestartIndication> auto& m) {
  pdu.mandatory(ie::cell_id_list_for_restart, reject, m.cells, CellsOfNode{});
  pdu.mandatory(ie::global_ran_node_id, reject, m.node, GlobalRanNodeId{});
  pdu.mandatory(ie::tai_list_for_restart, reject, m.tais, ListOf<Tai, kMaxRestartedTais>{});
  pdu.optional(ie::emergency_area_id_list_for_restart, reject, m.emergency_areas,
               ListOf<per::EmergencyAreaId, 256>{});
}

void ies(auto& pdu, Is<FailureIndication> auto& m) {
  pdu.mandatory(ie::pws_failed_cell_id_list, reject, m.cells, CellsOfNode{});
  pdu.mandatory(ie::global_ran_node_id, reject, m.node, GlobalRanNodeId{});
}

}  // namespace

Result<Bytes> encode(const Message& message, MncOrder mnc_order) {
  return kProtocol.encode(message, mnc_order, [](auto& pdu, const auto& m) { ies(pdu, m); });
}

Decoded decode(ByteView bytes, MncOrder mnc_order) {
  return kProtocol.decode<Message>(bytes, mnc_order, [](auto& pdu, auto& m) { ies(pdu, m); });
}

ProcedureCode procedure_code(const Message& message) {
  return static_cast<ProcedureCode>(kMessageTypes[message.index()].header.procedure_code);
}

std::string describe_ie(std::uint16_t id) { return kProtocol.describe_ie(id); }
std::string describe(const per::Header& header) { return kProtocol.describe(header); }
std::string describe(const Diagnostics& diagnostics) { return kProtocol.describe(diagnostics); }
std::string describe(const std::vector<per::IeFault>& faults) { return kProtocol.describe(faults); }

}  // namespace cbc::ngap
