#include "cbc/sbcap/codec.hpp"

#include "cbc/per/diagnose.hpp"
#include "ie_types.hpp"
#include "protocol.hpp"

namespace cbc::sbcap {
namespace {

using namespace types;
using enum Criticality;
using per::Is;

// The messages of section 4.4.4. `pdu` is a PduWriter with a const message, or a PduReader.

using OmcId = per::OctetString<1, 20>;

void key_ies(auto& pdu, auto& key) {
  pdu.mandatory(ie::message_identifier, reject, key.message_id, Uint16{});
  pdu.mandatory(ie::serial_number, reject, key.serial_number, Uint16{});
}

void ies(auto& pdu, Is<WriteReplaceRequest> auto& m) {
  key_ies(pdu, m.key);
  pdu.optional(ie::list_of_tais, reject, m.tais, TaiList{});
  pdu.optional(ie::warning_area_list, ignore, m.warning_area, WarningArea{});
  pdu.mandatory(ie::repetition_period, reject, m.repetition_period, Integer<0, 4096>{});
  pdu.optional(ie::extended_repetition_period, reject, m.extended_repetition_period, Integer<4096, 131071>{});
  pdu.mandatory(ie::number_of_broadcasts_requested, reject, m.number_of_broadcasts, Uint16{});
  pdu.optional(ie::warning_type, ignore, m.warning_type, per::FixedOctets{});
  pdu.optional(ie::warning_security_information, ignore, m.security_information, per::FixedOctets{});
  pdu.optional(ie::data_coding_scheme, ignore, m.dcs, Uint8{});
  pdu.optional(ie::warning_message_content, ignore, m.content, per::OctetString<1, 9600>{});
  pdu.optional(ie::omc_id, ignore, m.omc_id, OmcId{});
  pdu.optional(ie::concurrent_warning_message_indicator, reject, m.concurrent, per::Flag{});
  pdu.optional(ie::send_write_replace_warning_indication, ignore, m.send_indication, per::Flag{});
  pdu.optional(ie::global_enb_id, ignore, m.enb, GlobalEnbId{});
  pdu.optional(ie::warning_area_coordinates, ignore, m.coordinates, per::OctetString<1, 1024>{});
}

void ies(auto& pdu, Is<StopRequest> auto& m) {
  key_ies(pdu, m.key);
  pdu.optional(ie::list_of_tais, reject, m.tais, TaiList{});
  pdu.optional(ie::warning_area_list, ignore, m.warning_area, WarningArea{});
  pdu.optional(ie::omc_id, ignore, m.omc_id, OmcId{});
  pdu.optional(ie::send_stop_warning_indication, ignore, m.send_indication, per::Flag{});
  pdu.optional(ie::stop_all_indicator, reject, m.stop_all, per::Flag{});
}

void ies(auto& pdu, Is<WriteReplaceResponse, StopResponse> auto& m) {
  key_ies(pdu, m.key);
  pdu.mandatory(ie::cause, reject, m.cause, Uint8{});
  pdu.optional(ie::criticality_diagnostics, ignore, m.diagnostics, per::CriticalityDiagnostics{});
  pdu.optional(ie::unknown_tracking_area_list, ignore, m.unknown_tais, TaiList{});
}

void ies(auto& pdu, Is<WriteReplaceIndication> auto& m) {
  key_ies(pdu, m.key);
  pdu.optional(ie::broadcast_scheduled_area_list, reject, m.scheduled, BroadcastAreaList{});
  pdu.optional(ie::broadcast_empty_area_list, ignore, m.empty_enbs_among_ies, EnbList{});
  pdu.extension(ie::broadcast_empty_area_list, ignore, m.empty_enbs, EnbList{});
}

void ies(auto& pdu, Is<StopIndication> auto& m) {
  key_ies(pdu, m.key);
  pdu.optional(ie::broadcast_cancelled_area_list, reject, m.cancelled, BroadcastAreaList{});
  pdu.optional(ie::broadcast_empty_area_list, ignore, m.empty_enbs, EnbList{});
  pdu.extension(ie::broadcast_empty_area_list, ignore, m.empty_enbs_among_extensions, EnbList{});
}

void ies(auto& pdu, Is<RestartIndication> auto& m) {
  pdu.mandatory(ie::restarted_cell_list, reject, m.cells, CellsOfEnb{});
  pdu.mandatory(ie::global_enb_id, reject, m.enb, GlobalEnbId{});
  pdu.mandatory(ie::list_of_tais_restart, reject, m.tais, ListOf<Tai, 2048>{});
  pdu.optional(ie::list_of_eais_restart, reject, m.emergency_areas, ListOf<EmergencyAreaId, 256>{});
}

void ies(auto& pdu, Is<FailureIndication> auto& m) {
  pdu.mandatory(ie::failed_cell_list, reject, m.cells, CellsOfEnb{});
  pdu.mandatory(ie::global_enb_id, reject, m.enb, GlobalEnbId{});
}

void ies(auto& pdu, Is<ErrorIndication> auto& m) {
  pdu.optional(ie::cause, ignore, m.cause, Uint8{});
  pdu.optional(ie::criticality_diagnostics, ignore, m.diagnostics, per::CriticalityDiagnostics{});
}

}  // namespace

Result<Bytes> encode(const Message& message, MncOrder mnc_order) {
  return kProtocol.encode(message, mnc_order, [](auto& pdu, const auto& m) { ies(pdu, m); });
}

Decoded decode(ByteView bytes, MncOrder mnc_order) {
  return kProtocol.decode<Message>(bytes, mnc_order, [](auto& pdu, auto& m) { ies(pdu, m); });
}

std::optional<ErrorIndication> diagnose(const Decoded& decoded) {
  return per::diagnose<ErrorIndication, Cause>(decoded);
}

}  // namespace cbc::sbcap
