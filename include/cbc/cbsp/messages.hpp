#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "cbc/base/place.hpp"
#include "cbc/base/time.hpp"
#include "cbc/base/warning.hpp"

/// The messages of CBSP, between a CBC and a BSC (TS 48.049 section 8).
namespace cbc::cbsp {

inline constexpr std::uint16_t kPort = 48049;

enum class MessageType : std::uint8_t {
  write_replace = 1,
  write_replace_complete,
  write_replace_failure,
  kill,
  kill_complete,
  kill_failure,
  load_query,
  load_query_complete,
  load_query_failure,
  status_query,
  status_query_complete,
  status_query_failure,
  set_drx,
  set_drx_complete,
  set_drx_failure,
  reset,
  reset_complete,
  reset_failure,
  restart,
  failure,
  error_indication,
  keep_alive,
  keep_alive_complete,
};

enum class Cause : std::uint8_t {
  parameter_not_recognised,
  parameter_value_invalid,
  message_reference_not_identified,
  cell_identity_not_valid,
  unrecognised_message,
  missing_mandatory_element,
  bsc_capacity_exceeded,
  cell_memory_exceeded,
  bsc_memory_exceeded,
  cell_broadcast_not_supported,
  cell_broadcast_not_operational,
  incompatible_drx_parameter,
  extended_channel_not_supported,
  message_reference_already_used,
  unspecified_error,
  lai_or_lac_not_valid,
};

/// `Write-Replace Complete`, or `message type 77`.
std::string to_string(MessageType type);
/// The enumerator's name, or `cause_77`.
std::string to_string(Cause cause);

struct FailedPlace {
  Place place;
  Cause cause{};
  bool operator==(const FailedPlace&) const = default;
};

enum class CountInfo : std::uint8_t { valid, overflow, unknown };

struct Completed {
  Place place;
  std::uint16_t broadcasts = 0;
  CountInfo info{};
  bool operator==(const Completed&) const = default;
};

/// Percentages of the channel: Load 1 for messages of high and normal priority, Load 2 for background ones.
struct Loading {
  Place place;
  std::uint8_t load1 = 0;
  std::uint8_t load2 = 0;
  bool operator==(const Loading&) const = default;
};

enum class Category : std::uint8_t { high_priority, background, normal };
enum class Channel : std::uint8_t { basic, extended };
enum class Recovery : std::uint8_t { data_available, data_lost };
enum class BroadcastType : std::uint8_t { cbs, emergency };

/// How the Repetition Period lies in its two octets. The two agree up to 15 units.
enum class PeriodCoding : std::uint8_t {
  /// One number of 16 bits, as osmo-bsc reads it.
  plain,
  /// Eight high bits, four spare bits, four low bits, as Wireshark reads it.
  split,
};

/// One page on the basic channel: eight multiframes.
inline constexpr Millis kPeriodUnit{1883};
inline constexpr std::uint16_t kMaxPeriodUnits = 4095;

/// Any message: its type and the IEs that it has. The codec knows which of them each type needs.
/// An empty list is an absent IE, and "all cells" is a list of one `Place{}`. The places of one list share
/// which parts they have, except in `failures`.
struct Message {
  MessageType type{};
  std::optional<std::uint16_t> message_id;
  std::optional<std::uint16_t> new_serial;
  /// Of the message to replace, kill or count.
  std::optional<std::uint16_t> old_serial;
  std::vector<FailedPlace> failures;
  std::vector<Completed> completed;
  std::vector<Loading> loading;
  std::vector<Place> cells;
  /// Present for a CBS message and absent for an emergency message, in requests and answers alike.
  std::optional<Channel> channel;

  // Of a Write-Replace of a CBS message:
  std::optional<Category> category;
  /// In `kPeriodUnit`s, from 1.
  std::optional<std::uint16_t> repetition_period;
  /// 0 is "until killed".
  std::optional<std::uint16_t> broadcasts_requested;
  std::optional<std::uint8_t> dcs;
  std::vector<Page> pages;

  // Of a Write-Replace of an emergency message. The Emergency Indicator goes with the warning type.
  std::optional<WarningType> warning_type;
  std::optional<std::array<std::uint8_t, 50>> security_information;
  /// 0 is "until killed". It is coded in steps, and rounded up to the next.
  std::optional<Seconds> warning_period;

  // Of Set-DRX, in slots:
  std::optional<std::uint8_t> schedule_period;
  std::optional<std::uint8_t> reserved_slots;

  /// Of Restart and Failure.
  std::optional<BroadcastType> broadcast_type;
  /// Of Restart.
  std::optional<Recovery> recovery;
  /// Of Error Indication.
  std::optional<Cause> cause;
  /// Of Keep-Alive: 1 to 120 s, in the steps of the warning period.
  std::optional<Seconds> keep_alive_period;

  bool operator==(const Message&) const = default;
};

}  // namespace cbc::cbsp
