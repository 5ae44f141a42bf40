#pragma once

#include <array>
#include <optional>
#include <string_view>

#include "cbc/sbcap/messages.hpp"

namespace cbc::sbcap {

struct MessageType {
  std::string_view name;
  ProcedureCode code;
  per::MessageKind kind = per::MessageKind::initiating;

  /// The two procedures with a response are of criticality reject.
  constexpr per::Header header() const {
    return {kind, static_cast<std::uint8_t>(code),
            code <= ProcedureCode::stop_warning ? Criticality::reject : Criticality::ignore};
  }
};

/// In the order of the alternatives of `Message`.
inline constexpr std::array<MessageType, std::variant_size_v<Message>> kMessageTypes{{
    {"Write-Replace Warning Request", ProcedureCode::write_replace_warning},
    {"Write-Replace Warning Response", ProcedureCode::write_replace_warning, per::MessageKind::successful},
    {"Stop Warning Request", ProcedureCode::stop_warning},
    {"Stop Warning Response", ProcedureCode::stop_warning, per::MessageKind::successful},
    {"Write-Replace Warning Indication", ProcedureCode::write_replace_warning_indication},
    {"Stop Warning Indication", ProcedureCode::stop_warning_indication},
    {"PWS Restart Indication", ProcedureCode::pws_restart_indication},
    {"PWS Failure Indication", ProcedureCode::pws_failure_indication},
    {"Error Indication", ProcedureCode::error_indication},
}};

/// The alternative of `Message` that a PDU holds.
constexpr std::optional<std::size_t> message_index(const per::Header& header) {
  for (std::size_t index = 0; index < kMessageTypes.size(); ++index) {
    const auto known = kMessageTypes[index].header();
    if (known.kind == header.kind && known.procedure_code == header.procedure_code) return index;
  }
  return std::nullopt;
}

}  // namespace cbc::sbcap
