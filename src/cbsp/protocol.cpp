#include "protocol.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "cbc/cbsp/codec.hpp"

namespace cbc::cbsp {
namespace {

constexpr std::array<std::string_view, 6> kProcedureNames{"Write-Replace",        "Kill",    "Load Query",
                                                          "Message Status Query", "Set-DRX", "Reset"};
constexpr std::array<std::string_view, 3> kOutcomeNames{"", " Complete", " Failure"};
constexpr std::array<std::string_view, 5> kOtherNames{"Restart", "Failure", "Error Indication", "Keep-Alive",
                                                      "Keep-Alive Complete"};

constexpr std::array<std::string_view, 16> kCauseNames{"parameter_not_recognised",
                                                       "parameter_value_invalid",
                                                       "message_reference_not_identified",
                                                       "cell_identity_not_valid",
                                                       "unrecognised_message",
                                                       "missing_mandatory_element",
                                                       "bsc_capacity_exceeded",
                                                       "cell_memory_exceeded",
                                                       "bsc_memory_exceeded",
                                                       "cell_broadcast_not_supported",
                                                       "cell_broadcast_not_operational",
                                                       "incompatible_drx_parameter",
                                                       "extended_channel_not_supported",
                                                       "message_reference_already_used",
                                                       "unspecified_error",
                                                       "lai_or_lac_not_valid"};

constexpr std::array<std::string_view, 24> kIeNames{"Message Content",
                                                    "Old Serial Number",
                                                    "New Serial Number",
                                                    "Cell List",
                                                    "Category",
                                                    "Repetition Period",
                                                    "Number of Broadcasts Requested",
                                                    "Number of Broadcasts Completed List",
                                                    "Failure List",
                                                    "Radio Resource Loading List",
                                                    "Cause",
                                                    "Data Coding Scheme",
                                                    "Recovery Indication",
                                                    "Message Identifier",
                                                    "Emergency Indicator",
                                                    "Warning Type",
                                                    "Warning Security Information",
                                                    "Channel Indicator",
                                                    "Number of Pages",
                                                    "Schedule Period",
                                                    "Number of Reserved Slots",
                                                    "Broadcast Message Type",
                                                    "Warning Period",
                                                    "Keep Alive Repetition Period"};

/// Takes the IEs of a message in their order, each with whether it is there.
struct FirstMissing {
  void operator()(Iei iei, bool present) {
    if (!present && !found) found = iei;
  }
  std::optional<Iei> found;
};

void require_content(const Message& m, FirstMissing& need) {
  if (m.warning_type) return need(Iei::warning_period, m.warning_period.has_value());
  need(Iei::channel_indicator, m.channel.has_value());
  need(Iei::category, m.category.has_value());
  need(Iei::repetition_period, m.repetition_period.has_value());
  need(Iei::broadcasts_requested, m.broadcasts_requested.has_value());
  need(Iei::data_coding_scheme, m.dcs.has_value());
  need(Iei::message_content, !m.pages.empty());
}

}  // namespace

std::string to_string(MessageType type) {
  const std::size_t index = static_cast<std::size_t>(type) - 1;
  if (index < 3 * kProcedureNames.size())
    return fmt::format("{}{}", kProcedureNames[index / 3], kOutcomeNames[index % 3]);
  const std::size_t other = index - 3 * kProcedureNames.size();
  return other < kOtherNames.size() ? std::string(kOtherNames[other])
                                    : fmt::format("message type {}", static_cast<int>(type));
}

std::string to_string(Cause cause) {
  const auto index = static_cast<std::size_t>(cause);
  return index < kCauseNames.size() ? std::string(kCauseNames[index]) : fmt::format("cause_{}", index);
}

std::string describe(Iei iei) {
  const auto number = static_cast<std::size_t>(iei);
  return number - 1 < kIeNames.size() ? fmt::format("{} (IE {})", kIeNames[number - 1], number)
                                      : fmt::format("IE {}", number);
}

bool is_request(MessageType type) {
  return type == MessageType::keep_alive || (type <= MessageType::reset && static_cast<int>(type) % 3 == 1);
}

std::optional<Iei> missing_ie(const Message& m) {
  using enum MessageType;
  const auto is = [&](auto... types) { return ((m.type == types) || ...); };
  FirstMissing need;
  if (m.type <= kill_failure || is(status_query, status_query_complete, status_query_failure)) {
    need(Iei::message_identifier, m.message_id.has_value());
    if (m.type <= write_replace_failure) need(Iei::new_serial_number, m.new_serial.has_value());
    if (m.type > write_replace_failure) need(Iei::old_serial_number, m.old_serial.has_value());
  }
  if (is(write_replace_failure, kill_failure, load_query_failure, status_query_failure, set_drx_failure,
         reset_failure, failure))
    need(Iei::failure_list, !m.failures.empty());
  if (is(write_replace, kill, load_query, status_query, set_drx, set_drx_complete, reset, reset_complete,
         restart))
    need(Iei::cell_list, !m.cells.empty());
  if (is(load_query, status_query, set_drx)) need(Iei::channel_indicator, m.channel.has_value());
  if (is(write_replace)) require_content(m, need);
  if (is(load_query_complete)) need(Iei::loading_list, !m.loading.empty());
  if (is(status_query_complete)) need(Iei::completed_list, !m.completed.empty());
  if (is(set_drx)) need(Iei::schedule_period, m.schedule_period || m.reserved_slots);
  if (is(error_indication)) need(Iei::cause, m.cause.has_value());
  if (is(keep_alive)) need(Iei::keep_alive_period, m.keep_alive_period.has_value());
  return need.found;
}

Seconds seconds_of(std::uint8_t steps) {
  constexpr std::array<std::pair<int, int>, 5> kLastStepAndLength{
      {{10, 1}, {20, 2}, {38, 5}, {86, 10}, {186, 30}}};
  int seconds = 0;
  int before = 0;
  for (const auto& [last, length] : kLastStepAndLength) {
    seconds += (std::clamp<int>(steps, before, last) - before) * length;
    before = last;
  }
  return Seconds{seconds};
}

Message error_indication(const Message& message, Cause cause) {
  return {.type = MessageType::error_indication,
          .message_id = message.message_id,
          .new_serial = message.new_serial,
          .old_serial = message.old_serial,
          .channel = message.channel,
          .cause = cause};
}

}  // namespace cbc::cbsp
