#pragma once

#include "cbc/per/decoded.hpp"

namespace cbc::per {

/// The Error Indication that reports the faults of a PDU, if there are any to report. TS 29.168 section 4.5
/// and TS 25.419 section 10 give the same rules, and the same names to their causes.
template <class ErrorIndication, class Cause, class Message>
std::optional<ErrorIndication> diagnose(const Decoded<Message>& decoded) {
  if (!decoded.syntax_error.empty() || !decoded.header) return ErrorIndication{Cause::transfer_syntax_error};
  if (decoded.message && decoded.faults.empty()) return std::nullopt;
  const IeFault* fault = decoded.message ? &decoded.faults.front() : nullptr;
  const Criticality criticality = fault != nullptr ? fault->criticality : decoded.header->criticality;
  Cause cause = Cause::abstract_syntax_error_reject;
  if (fault != nullptr && fault->structural()) {
    cause = Cause::abstract_syntax_error_falsely_constructed_message;
  } else if (criticality == Criticality::ignore) {
    return std::nullopt;
  } else if (criticality == Criticality::notify) {
    cause = Cause::abstract_syntax_error_ignore_and_notify;
  } else if (fault != nullptr && fault->kind == IeFault::Kind::unreadable) {
    cause = Cause::parameter_not_recognised;
  }
  return ErrorIndication{cause, diagnostics_for(*decoded.header, decoded.faults)};
}

}  // namespace cbc::per
