#include <fmt/core.h>

#include <algorithm>

#include "cbc/sbcap/codec.hpp"
#include "procedures.hpp"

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

struct IeName {
  std::uint16_t id;
  std::string_view name;
};

constexpr auto kIeNames = std::to_array<IeName>({
    {ie::cause, "Cause"},
    {ie::criticality_diagnostics, "Criticality Diagnostics"},
    {ie::data_coding_scheme, "Data Coding Scheme"},
    {ie::message_identifier, "Message Identifier"},
    {ie::number_of_broadcasts_requested, "Number of Broadcasts Requested"},
    {ie::repetition_period, "Repetition Period"},
    {ie::serial_number, "Serial Number"},
    {ie::list_of_tais, "List of TAIs"},
    {ie::warning_area_list, "Warning Area List"},
    {ie::warning_message_content, "Warning Message Content"},
    {ie::warning_security_information, "Warning Security Information"},
    {ie::warning_type, "Warning Type"},
    {ie::omc_id, "OMC ID"},
    {ie::concurrent_warning_message_indicator, "Concurrent Warning Message Indicator"},
    {ie::extended_repetition_period, "Extended Repetition Period"},
    {ie::unknown_tracking_area_list, "Unknown Tracking Area List"},
    {ie::broadcast_scheduled_area_list, "Broadcast Scheduled Area List"},
    {ie::send_write_replace_warning_indication, "Send Write-Replace Warning Indication"},
    {ie::broadcast_cancelled_area_list, "Broadcast Cancelled Area List"},
    {ie::send_stop_warning_indication, "Send Stop Warning Indication"},
    {ie::stop_all_indicator, "Stop-All Indicator"},
    {ie::global_enb_id, "Global eNB ID"},
    {ie::broadcast_empty_area_list, "Broadcast Empty Area List"},
    {ie::restarted_cell_list, "Restarted Cell List"},
    {ie::list_of_tais_restart, "List of TAIs for Restart"},
    {ie::list_of_eais_restart, "List of EAIs for Restart"},
    {ie::failed_cell_list, "Failed Cell List"},
    {ie::warning_area_coordinates, "Warning Area Coordinates"},
});

std::string describe_item(const per::IeDiagnostic& item) {
  return describe_ie(item.id) + (item.type == per::TypeOfError::missing ? " missing" : " not understood");
}

std::string describe_item(const per::IeFault& fault) {
  constexpr std::array kKinds{"unknown", "unreadable", "missing", "out of order", "repeated"};
  return fmt::format("{} of criticality {} is {}{}{}", describe_ie(fault.id), to_string(fault.criticality),
                     kKinds.at(static_cast<std::size_t>(fault.kind)), fault.reason.empty() ? "" : ": ",
                     fault.reason);
}

/// The peer decides how many there are, and the text goes into log lines and traps.
template <class Item>
std::string describe_list(const std::vector<Item>& items) {
  constexpr std::size_t kShown = 16;
  std::string text;
  for (std::size_t i = 0; i < std::min(items.size(), kShown); ++i)
    text += (i == 0 ? "" : "; ") + describe_item(items[i]);
  return items.size() > kShown ? fmt::format("{}; and {} more", text, items.size() - kShown) : text;
}

}  // namespace

std::string to_string(Cause cause) {
  const auto value = static_cast<std::size_t>(cause);
  return value < kCauseNames.size() ? std::string(kCauseNames[value]) : fmt::format("cause_{}", value);
}

std::string describe_ie(std::uint16_t id) {
  const auto* known = std::ranges::find(kIeNames, id, &IeName::id);
  return known == kIeNames.end() ? fmt::format("IE {}", id) : fmt::format("{} (IE {})", known->name, id);
}

std::string describe(const per::Header& header) {
  if (const auto index = message_index(header)) return std::string(kMessageTypes[*index].name);
  return fmt::format("procedure {} ({})", header.procedure_code, to_string(header.kind));
}

std::string describe(const Diagnostics& diagnostics) {
  auto ies = describe_list(diagnostics.ies);
  if (!diagnostics.procedure_code) return ies;
  const auto message =
      diagnostics.triggering_message
          ? describe(per::Header{*diagnostics.triggering_message, *diagnostics.procedure_code})
          : fmt::format("procedure {}", *diagnostics.procedure_code);
  return fmt::format("in {}{}{}", message, ies.empty() ? "" : ": ", ies);
}

std::string describe(const std::vector<per::IeFault>& faults) { return describe_list(faults); }

}  // namespace cbc::sbcap
