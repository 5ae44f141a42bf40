#pragma once

#include <cstdint>
#include <variant>
#include <vector>

#include "cbc/base/bytes.hpp"
#include "cbc/base/warning.hpp"

/// The messages of Broadcast/Multicast Control (TS 25.324), which an RNC sends to handsets on the CTCH.
namespace cbc::bmc {

struct CbsMessage {
  MessageKey key;
  std::uint8_t dcs = 0;
  /// CB Data: SABP's Broadcast Message Content as it came. At least one octet.
  Bytes data;
  bool operator==(const CbsMessage&) const = default;
};

/// Section 11.9.
enum class DescriptionType : std::uint8_t {
  repetition_of_new,
  new_message,
  reading_advised,
  reading_optional,
  repetition_of_old,
  old_message,
  schedule_message,
  cbs41_message,
  no_message,
};

/// What one CTCH block set of a schedule period holds.
struct BlockSet {
  /// Its bit of the New Message Bitmap.
  bool is_new = false;
  DescriptionType type = DescriptionType::no_message;
  /// Only of `new_message` and `old_message`.
  std::uint16_t message_id = 0;
  /// Only of a repetition: where in the period the first transmission lies.
  std::uint8_t first_transmission = 0;
  bool operator==(const BlockSet&) const = default;
};

struct SerialNumberEntry {
  std::uint16_t serial_number = 0;
  std::uint8_t block_set_index = 0;
  bool operator==(const SerialNumberEntry&) const = default;
};

struct ScheduleMessage {
  /// Block sets from the first of this message to the first of the period, 1 to 255.
  std::uint8_t offset_to_begin = 1;
  /// The period, of 1 to 255 block sets.
  std::vector<BlockSet> block_sets;
  /// The optional Serial Number List, of up to 255.
  std::vector<SerialNumberEntry> serial_numbers;
  bool operator==(const ScheduleMessage&) const = default;
};

using Message = std::variant<CbsMessage, ScheduleMessage>;

}  // namespace cbc::bmc
