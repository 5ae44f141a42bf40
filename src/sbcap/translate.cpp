#include "cbc/sbcap/translate.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "cbc/per/payload.hpp"
#include "cbc/sbcap/codec.hpp"
#include "protocol.hpp"

namespace cbc::sbcap {
namespace {

using core::Procedure;
using core::Verdict;

/// The IE can hold 4096, but S1AP cannot, and a CBC shall not send it.
constexpr Seconds kMaxPlainPeriod{4095};

/// The fields that a write and a stop share.
template <class Request>
Request addressed(const core::Request& request) {
  Request message{.key = request.key, .tais = request.areas, .send_indication = request.indications};
  if (!request.cells.empty()) message.warning_area = request.cells;
  return message;
}

Result<Bytes> encode_write(const core::Request& request, MncOrder mnc_order) {
  const auto period = request.repetition_period;
  if (auto reason = per::unwritable(request.payload.get(), period))
    return fail("unencodable", std::move(*reason));

  auto message = addressed<WriteReplaceRequest>(request);
  message.repetition_period = static_cast<std::uint16_t>(std::min(period, kMaxPlainPeriod).count());
  if (period > kMaxPlainPeriod)
    message.extended_repetition_period = static_cast<std::uint32_t>(period.count());
  message.number_of_broadcasts = request.number_of_broadcasts;
  message.enb = request.node;
  per::put_payload(*request.payload, message);
  return encode(std::move(message), mnc_order);
}

Verdict verdict_of(Cause cause) {
  switch (cause) {
    case Cause::message_accepted:
      return Verdict::accepted;
    case Cause::tracking_area_not_valid:
      return Verdict::unknown_areas;
    case Cause::parameter_not_recognised:
    case Cause::parameter_value_invalid:
    case Cause::valid_message_not_identified:
    case Cause::unrecognised_message:
    case Cause::missing_mandatory_element:
    case Cause::message_reference_already_used:
    case Cause::transfer_syntax_error:
    case Cause::semantic_error:
    case Cause::abstract_syntax_error_reject:
    case Cause::abstract_syntax_error_ignore_and_notify:
    case Cause::abstract_syntax_error_falsely_constructed_message:
      return Verdict::refused;
    default:  // Nothing says that the request is at fault, so another MME or a later try may take it.
      return Verdict::try_again;
  }
}

Procedure procedure_of(ProcedureCode code) {
  return code == ProcedureCode::stop_warning ? Procedure::stop : Procedure::write;
}

template <class Item>
std::vector<Item> joined(std::vector<Item> first, const std::vector<Item>& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

std::string describe_error(const ErrorIndication& error) {
  const auto diagnostics = error.diagnostics ? describe(*error.diagnostics) : "";
  return fmt::format("Error Indication with {}{}{}",
                     error.cause ? "cause " + to_string(*error.cause) : "no cause",
                     diagnostics.empty() ? "" : ", ", diagnostics);
}

/// Takes the lists out of a usable message.
struct ToReport {
  template <ProcedureCode Code>
  core::Report operator()(Response<Code>& m) const {
    return core::Response{procedure_of(Code),
                          m.key,
                          verdict_of(m.cause),
                          to_string(m.cause),
                          m.diagnostics ? describe(*m.diagnostics) : "",
                          std::move(m.unknown_tais)};
  }
  core::Report operator()(WriteReplaceIndication& m) const {
    return core::Indication{Procedure::write, m.key, per::cells_of(std::move(m.scheduled)),
                            joined(std::move(m.empty_enbs), m.empty_enbs_among_ies)};
  }
  core::Report operator()(StopIndication& m) const {
    return core::Indication{Procedure::stop, m.key, per::cells_of(m.cancelled),
                            joined(std::move(m.empty_enbs), m.empty_enbs_among_extensions)};
  }
  core::Report operator()(RestartIndication& m) const {
    return core::Restart{m.enb, std::move(m.cells), std::move(m.tais)};
  }
  core::Report operator()(FailureIndication& m) const { return core::Failure{m.enb, std::move(m.cells)}; }
  core::Report operator()(ErrorIndication& m) const {
    return core::ProtocolError{"the peer sent an " + describe_error(m)};
  }
  core::Report operator()(WriteReplaceRequest& /*request*/) const { return misdirected("Write-Replace"); }
  core::Report operator()(StopRequest& /*request*/) const { return misdirected("Stop"); }

  static core::Report misdirected(std::string_view procedure) {
    return core::ProtocolError{
        fmt::format("dropped a {} Warning Request, which only a CBC sends", procedure)};
  }
};

template <class... Messages>
bool holds(const Decoded& decoded) {
  return decoded.message && (std::holds_alternative<Messages>(*decoded.message) || ...);
}

/// By the first two octets alone, so that two peers never trade Error Indications, however faulty.
bool is_error_indication(ByteView bytes) {
  return bytes.size() >= 2 && bytes[0] < 0x80 &&
         bytes[1] == static_cast<std::uint8_t>(ProcedureCode::error_indication);
}

}  // namespace

Result<Bytes> encode_request(const core::Request& request, MncOrder mnc_order) {
  if (request.procedure == Procedure::write) return encode_write(request, mnc_order);
  auto message = addressed<StopRequest>(request);
  message.stop_all = request.stop_all;
  return encode(std::move(message), mnc_order);
}

Received receive(ByteView bytes, MncOrder mnc_order) {
  auto decoded = decode(bytes, mnc_order);
  Received received;
  if (holds<WriteReplaceRequest, StopRequest>(decoded)) {
    received.reports.push_back(std::visit(ToReport{}, *decoded.message));
    received.reply = {Cause::message_not_compatible_with_receiver_state,
                      per::diagnostics_for(*decoded.header)};
    return received;
  }

  if (auto complaint = kProtocol.complaint("SBc-AP", decoded))
    received.reports.emplace_back(core::ProtocolError{std::move(*complaint)});
  const bool failed_response = holds<WriteReplaceResponse, StopResponse>(decoded) && !decoded.usable();
  if (!failed_response && !is_error_indication(bytes)) received.reply = diagnose(decoded);

  if (decoded.usable()) {
    received.reports.push_back(std::visit(ToReport{}, *decoded.message));
  } else if (failed_response && decoded.key) {
    received.reports.emplace_back(
        core::Response{holds<StopResponse>(decoded) ? Procedure::stop : Procedure::write, *decoded.key,
                       Verdict::try_again, "faulty_response", describe(decoded.faults)});
  }
  return received;
}

}  // namespace cbc::sbcap
