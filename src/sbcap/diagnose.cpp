#include "cbc/sbcap/codec.hpp"

namespace cbc::sbcap {
namespace {

std::optional<Cause> cause_of(Criticality criticality) {
  if (criticality == Criticality::ignore) return std::nullopt;
  return criticality == Criticality::reject ? Cause::abstract_syntax_error_reject
                                            : Cause::abstract_syntax_error_ignore_and_notify;
}

std::optional<Cause> cause_of(const per::IeFault& fault) {
  if (fault.structural()) return Cause::abstract_syntax_error_falsely_constructed_message;
  if (fault.fatal() && fault.kind == per::IeFault::Kind::unreadable) return Cause::parameter_not_recognised;
  return cause_of(fault.criticality);
}

}  // namespace

std::optional<ErrorIndication> diagnose(const Decoded& decoded) {
  if (!decoded.syntax_error.empty() || !decoded.header) return ErrorIndication{Cause::transfer_syntax_error};
  std::optional<Cause> cause;
  if (!decoded.message) {
    cause = cause_of(decoded.header->criticality);
  } else if (!decoded.faults.empty()) {
    cause = cause_of(decoded.faults.front());
  }
  if (!cause) return std::nullopt;
  return ErrorIndication{cause, per::diagnostics_for(*decoded.header, decoded.faults)};
}

}  // namespace cbc::sbcap
