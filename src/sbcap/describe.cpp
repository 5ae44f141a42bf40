#include <fmt/core.h>

#include "cbc/sbcap/codec.hpp"
#include "protocol.hpp"

namespace cbc::sbcap {
namespace {

constexpr auto kCauseNames = std::to_array<std::string_view>({
    "message_accepted",
    "parameter_not_recognised",
    "parameter_value_invalid",
    "valid_message_not_identified",
    "tracking_area_not_valid",
    "unrecognised_message",
    "missing_mandatory_element",
    "mme_capacity_exceeded",
    "mme_memory_exceeded",
    "warning_broadcast_not_supported",
    "warning_broadcast_not_operational",
    "message_reference_already_used",
    "unspecified_error",
    "transfer_syntax_error",
    "semantic_error",
    "message_not_compatible_with_receiver_state",
    "abstract_syntax_error_reject",
    "abstract_syntax_error_ignore_and_notify",
    "abstract_syntax_error_falsely_constructed_message",
});

}  // namespace

std::string to_string(Cause cause) {
  const auto value = static_cast<std::size_t>(cause);
  return value < kCauseNames.size() ? std::string(kCauseNames[value]) : fmt::format("cause_{}", value);
}

std::string describe_ie(std::uint16_t id) { return kProtocol.describe_ie(id); }
std::string describe(const per::Header& header) { return kProtocol.describe(header); }
std::string describe(const Diagnostics& diagnostics) { return kProtocol.describe(diagnostics); }
std::string describe(const std::vector<per::IeFault>& faults) { return kProtocol.describe(faults); }

}  // namespace cbc::sbcap
