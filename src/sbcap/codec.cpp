#include "cbc/sbcap/codec.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <concepts>

#include "cbc/per/container.hpp"
#include "ie_types.hpp"
#include "procedures.hpp"

namespace cbc::sbcap {
namespace {

using namespace types;
using enum Criticality;

// The messages of section 4.4.4. `pdu` is a PduWriter with a const message, or a PduReader.

template <class T, class... Messages>
concept Is = (std::same_as<std::remove_const_t<T>, Messages> || ...);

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

per::Layout layout_of(std::optional<std::size_t> index) {
  if (!index) return per::Layout::unknown;
  return kMessageTypes[*index].code == ProcedureCode::error_indication ? per::Layout::ies_only
                                                                       : per::Layout::with_extensions;
}

template <std::size_t Index = 0>
void emplace(std::optional<Message>& message, std::size_t index) {
  if (index == Index) {
    message.emplace(std::in_place_index<Index>);
  } else if constexpr (Index + 1 < std::variant_size_v<Message>) {
    emplace<Index + 1>(message, index);
  }
}

}  // namespace

Result<Bytes> encode(const Message& message, MncOrder mnc_order) {
  per::PduWriter pdu(kMessageTypes[message.index()].header(), mnc_order);
  std::visit([&](const auto& m) { ies(pdu, m); }, message);
  auto bytes = std::move(pdu).finish();
  if (!bytes)
    return fail("unencodable", fmt::format("{}: {}", describe_ie(bytes.error().id), bytes.error().reason));
  return std::move(*bytes);
}

Decoded decode(ByteView bytes, MncOrder mnc_order) {
  Decoded decoded{.header = per::read_header(bytes)};
  const auto index = decoded.header ? message_index(*decoded.header) : std::nullopt;
  per::PduReader pdu(bytes, layout_of(index), mnc_order);
  decoded.syntax_error = pdu.syntax_error();
  if (!index || !decoded.syntax_error.empty()) return decoded;

  emplace(decoded.message, *index);
  std::visit(
      [&](auto& m) {
        ies(pdu, m);
        if constexpr (requires { m.key; }) {
          if (pdu.was_read(ie::message_identifier) && pdu.was_read(ie::serial_number)) decoded.key = m.key;
        }
      },
      *decoded.message);
  decoded.faults = std::move(pdu).faults();
  return decoded;
}

bool Decoded::usable() const { return message && std::ranges::none_of(faults, &per::IeFault::fatal); }

}  // namespace cbc::sbcap
