#include "cbc/sabp/codec.hpp"

#include <fmt/core.h>

#include "cbc/per/diagnose.hpp"
#include "ie_types.hpp"
#include "protocol.hpp"

namespace cbc::sabp {
namespace {

using namespace types;
using enum Criticality;
using per::Is;

// The messages of section 9.3.3. `pdu` is a PduWriter with a const message, or a PduReader.

/// Also BIT STRING (SIZE (16)), which is the same where it fills an IE.
using Uint16 = per::Integer<0, 65535>;
using Uint8 = per::Integer<0, 255>;

void identifier(auto& pdu, auto& m) {
  pdu.mandatory(ie::message_identifier, reject, m.key.message_id, Uint16{});
}

void key_ies(auto& pdu, auto& m, ie::Id serial_number) {
  identifier(pdu, m);
  pdu.mandatory(serial_number, reject, m.key.serial_number, Uint16{});
}

void areas(auto& pdu, auto& m, Criticality criticality = reject) {
  pdu.mandatory(ie::service_areas_list, criticality, m.areas, List<ServiceArea>{});
}

void failures(auto& pdu, auto& m) { pdu.mandatory(ie::failure_list, reject, m.failed, List<FailureItem>{}); }

void diagnostics(auto& pdu, auto& m) {
  pdu.optional(ie::criticality_diagnostics, ignore, m.diagnostics, per::DiagnosticsOf<DiagnosticItem>{});
}

void ies(auto& pdu, Is<WriteReplace> auto& m) {
  key_ies(pdu, m, ie::new_serial_number);
  pdu.optional(ie::old_serial_number, ignore, m.old_serial_number, Uint16{});
  areas(pdu, m);
  pdu.optional(ie::category, ignore, m.category, OpenEnumerated<3>{});
  pdu.mandatory(ie::repetition_period, reject, m.repetition_period, per::Integer<1, kMaxRepetitionPeriod>{});
  pdu.mandatory(ie::number_of_broadcasts_requested, reject, m.number_of_broadcasts, Uint16{});
  pdu.mandatory(ie::data_coding_scheme, reject, m.dcs, Uint8{});
  pdu.mandatory(ie::broadcast_message_content, reject, m.content, Content{});
  pdu.extension(ie::warning_security_information, ignore, m.security_information, per::FixedOctets{});
  pdu.extension(ie::paging_etws_indicator, ignore, m.paging_etws, per::Flag{});
  pdu.extension(ie::warning_type, ignore, m.warning_type, per::FixedOctets{});
  pdu.extension(ie::broadcast_message_content_validity_indicator, ignore, m.content_not_valid, per::Flag{});
}

void ies(auto& pdu, Is<Kill, StatusQuery> auto& m) {
  key_ies(pdu, m, ie::old_serial_number);
  areas(pdu, m);
}

template <Is<WriteReplaceComplete, KillComplete, StatusQueryComplete> M>
void ies(auto& pdu, M& m) {
  key_ies(pdu, m, Is<M, WriteReplaceComplete> ? ie::new_serial_number : ie::old_serial_number);
  pdu.mandatory(ie::number_of_broadcasts_completed_list, reject, m.completed, List<CompletedItem>{});
  diagnostics(pdu, m);
}

template <Is<WriteReplaceFailure, KillFailure, StatusQueryFailure> M>
void ies(auto& pdu, M& m) {
  if constexpr (Is<M, StatusQueryFailure>) {
    identifier(pdu, m);
    failures(pdu, m);
    pdu.mandatory(ie::old_serial_number, reject, m.key.serial_number, Uint16{});
  } else {
    key_ies(pdu, m, Is<M, WriteReplaceFailure> ? ie::new_serial_number : ie::old_serial_number);
    failures(pdu, m);
  }
  pdu.optional(ie::number_of_broadcasts_completed_list, ignore, m.completed, List<CompletedItem>{});
  diagnostics(pdu, m);
}

void ies(auto& pdu, Is<LoadQuery, Reset> auto& m) { areas(pdu, m); }

void ies(auto& pdu, Is<LoadQueryComplete> auto& m) {
  pdu.mandatory(ie::radio_resource_loading_list, reject, m.loads, List<LoadItem>{});
  diagnostics(pdu, m);
}

void ies(auto& pdu, Is<LoadQueryFailure> auto& m) {
  failures(pdu, m);
  pdu.optional(ie::radio_resource_loading_list, ignore, m.loads, List<LoadItem>{});
  diagnostics(pdu, m);
}

void ies(auto& pdu, Is<ResetComplete> auto& m) {
  areas(pdu, m);
  diagnostics(pdu, m);
}

void ies(auto& pdu, Is<ResetFailure> auto& m) {
  failures(pdu, m);
  pdu.optional(ie::service_areas_list, reject, m.areas, List<ServiceArea>{});
  diagnostics(pdu, m);
}

void ies(auto& pdu, Is<Restart> auto& m) {
  areas(pdu, m, ignore);
  pdu.optional(ie::recovery_indication, ignore, m.recovery, per::Integer<0, 1>{});
}

void ies(auto& pdu, Is<Failure> auto& m) { areas(pdu, m, ignore); }

void ies(auto& pdu, Is<ErrorIndication> auto& m) {
  pdu.optional(ie::message_identifier, ignore, m.message_id, Uint16{});
  pdu.optional(ie::serial_number, ignore, m.serial_number, Uint16{});
  pdu.optional(ie::cause, ignore, m.cause, Uint8{});
  diagnostics(pdu, m);
}

constexpr std::array<std::string_view, 18> kCauseNames{"parameter_not_recognised",
                                                       "parameter_value_invalid",
                                                       "valid_cn_message_not_identified",
                                                       "service_area_identity_not_valid",
                                                       "unrecognised_message",
                                                       "missing_mandatory_element",
                                                       "rnc_capacity_exceeded",
                                                       "rnc_memory_exceeded",
                                                       "service_area_broadcast_not_supported",
                                                       "service_area_broadcast_not_operational",
                                                       "message_reference_already_used",
                                                       "unspecified_error",
                                                       "transfer_syntax_error",
                                                       "semantic_error",
                                                       "message_not_compatible_with_receiver_state",
                                                       "abstract_syntax_error_reject",
                                                       "abstract_syntax_error_ignore_and_notify",
                                                       "abstract_syntax_error_falsely_constructed_message"};

}  // namespace

Result<std::size_t> frame_size(ByteView stream) {
  constexpr std::size_t kHeaderOctets = 3;
  constexpr std::size_t kBlock = 16384;
  const auto garbage = [&](std::string_view why) {
    return fail("bad_frame", fmt::format("the octets {} begin no SABP message: {}",
                                         to_hex(stream.first(std::min<std::size_t>(stream.size(), 5))), why));
  };
  if (stream.size() < kHeaderOctets) return 0;
  // Behind the type of message and behind the criticality there is only padding.
  if (!per::read_header(stream) || (stream[0] & 0x1F) != 0 || (stream[2] & 0x3F) != 0)
    return garbage("its header is none");
  for (std::size_t at = kHeaderOctets; at < stream.size();) {
    const std::size_t first = stream[at];
    if (first < 0x80) return at + 1 + first;
    if (first < 0xC0) return at + 1 < stream.size() ? at + 2 + ((first & 0x3F) << 8 | stream[at + 1]) : 0;
    if (first == 0xC0 || first > 0xC4) return garbage(fmt::format("octet {} is no length determinant", at));
    at += 1 + (first & 0x3F) * kBlock;
    if (at > kMaxMessageOctets) return garbage(fmt::format("it is longer than {} octets", kMaxMessageOctets));
  }
  return 0;
}

Result<Bytes> encode(const Message& message, MncOrder mnc_order) {
  return kProtocol.encode(message, mnc_order, [](auto& pdu, const auto& m) { ies(pdu, m); });
}

Decoded decode(ByteView bytes, MncOrder mnc_order) {
  auto decoded = kProtocol.decode<Message>(bytes, mnc_order, [](auto& pdu, auto& m) { ies(pdu, m); });
  // A Write-Replace may have both serial numbers, and only the new one is its key.
  const auto lacks_new = [](const per::IeFault& fault) {
    return fault.id == ie::new_serial_number && fault.fatal();
  };
  if (std::ranges::any_of(decoded.faults, lacks_new)) decoded.key.reset();
  return decoded;
}

std::optional<ErrorIndication> diagnose(const Decoded& decoded) {
  auto error = per::diagnose<ErrorIndication, Cause>(decoded);
  if (error && decoded.key) {
    error->message_id = decoded.key->message_id;
    error->serial_number = decoded.key->serial_number;
  }
  return error;
}

std::string to_string(Cause cause) {
  const auto index = static_cast<std::size_t>(cause);
  return index < kCauseNames.size() ? std::string(kCauseNames[index]) : fmt::format("cause_{}", index);
}

std::string describe(const per::Header& header, std::optional<MessageKey> key) {
  return kProtocol.describe(header, key);
}
std::string describe(const Diagnostics& diagnostics) { return kProtocol.describe(diagnostics); }
std::string describe(const std::vector<per::IeFault>& faults) { return kProtocol.describe(faults); }

}  // namespace cbc::sabp
