#include "cbc/bmc/codec.hpp"

#include <fmt/core.h>

#include "cbc/per/reader.hpp"
#include "cbc/per/writer.hpp"

namespace cbc::bmc {
namespace {

constexpr std::uint8_t kCbsMessage = 1;
constexpr std::uint8_t kScheduleMessage = 2;
/// In the Future Extension Bitmap.
constexpr std::uint8_t kHasSerialNumbers = 1;

bool has_message_id(DescriptionType type) {
  return type == DescriptionType::new_message || type == DescriptionType::old_message;
}

bool is_repetition(DescriptionType type) {
  return type == DescriptionType::repetition_of_new || type == DescriptionType::repetition_of_old;
}

// Every field is whole octets, so PER's writer and reader serve.

void write(per::Writer& out, const CbsMessage& message) {
  if (message.data.empty()) out.fail("CB Data is empty");
  out.bits(kCbsMessage, 8);
  out.bits(message.key.message_id, 16);
  out.bits(message.key.serial_number, 16);
  out.bits(message.dcs, 8);
  out.octets(message.data);
}

void write(per::Writer& out, const ScheduleMessage& message) {
  if (message.offset_to_begin == 0) out.fail("Offset to Begin CTCH BS Index is 0");
  if (message.block_sets.empty()) out.fail("Length of CBS Schedule Period is 0");
  out.bits(kScheduleMessage, 8);
  out.bits(message.offset_to_begin, 8);
  out.integer(message.block_sets.size(), 0, 255, "Length of CBS Schedule Period");
  out.octets(new_message_bitmap(message));
  for (const BlockSet& block_set : message.block_sets) {
    out.bits(static_cast<std::uint8_t>(block_set.type), 8);
    if (has_message_id(block_set.type)) out.bits(block_set.message_id, 16);
    if (is_repetition(block_set.type)) out.bits(block_set.first_transmission, 8);
  }
  if (message.serial_numbers.empty()) return;
  out.bits(kHasSerialNumbers, 8);
  out.integer(message.serial_numbers.size(), 0, 255, "Length of Serial Number List");
  for (const auto& [serial_number, index] : message.serial_numbers) {
    out.bits(serial_number, 16);
    out.bits(index, 8);
  }
}

class MessageReader {
 public:
  explicit MessageReader(ByteView bytes) : size_(bytes.size()), in_(bytes) {}

  Result<Message> run() {
    const auto type = read<std::uint8_t>("Message Type", kCbsMessage, kScheduleMessage);
    Message message = type == kCbsMessage ? Message(read_cbs()) : Message(read_schedule());
    if (!fault_.empty()) return fail("bad_message", fault_);
    return message;
  }

 private:
  template <class Number>
  Number read(std::string_view name, unsigned least = 0, unsigned most = UINT16_MAX) {
    const std::size_t at = size_ - in_.bits_left() / 8;
    const auto value = in_.bits(8 * sizeof(Number));
    if (value < least || value > most) in_.fail(fmt::format("{} is outside {}..{}", value, least, most));
    if (!in_.ok() && fault_.empty()) fault_ = fmt::format("{} at octet {}: {}", name, at, in_.error());
    return in_.ok() ? static_cast<Number>(value) : Number{};
  }

  CbsMessage read_cbs() {
    CbsMessage message{{read<std::uint16_t>("Message ID"), read<std::uint16_t>("Serial Number")},
                       read<std::uint8_t>("Data Coding Scheme")};
    const ByteView data = in_.rest();
    read<std::uint8_t>("CB Data");
    message.data.assign(data.begin(), data.end());
    return message;
  }

  ScheduleMessage read_schedule() {
    ScheduleMessage message{read<std::uint8_t>("Offset to Begin CTCH BS Index", 1)};
    message.block_sets.resize(read<std::uint8_t>("Length of CBS Schedule Period", 1));
    std::uint8_t bitmap = 0;
    for (std::size_t index = 0; index < message.block_sets.size(); ++index) {
      if (index % 8 == 0) bitmap = read<std::uint8_t>("New Message Bitmap");
      message.block_sets[index].is_new = (bitmap >> index % 8 & 1) != 0;
    }
    for (BlockSet& block_set : message.block_sets) {
      const auto type = read<std::uint8_t>("Message Description Type");
      // Of a reserved value we cannot know that the block set is empty.
      block_set.type = type > static_cast<std::uint8_t>(DescriptionType::no_message)
                           ? DescriptionType::reading_optional
                           : DescriptionType{type};
      if (has_message_id(block_set.type)) block_set.message_id = read<std::uint16_t>("Message ID");
      if (is_repetition(block_set.type))
        block_set.first_transmission = read<std::uint8_t>("Offset to CTCH BS Index of First Transmission");
    }
    if (in_.bits_left() == 0 || (read<std::uint8_t>("Future Extension Bitmap") & kHasSerialNumbers) == 0)
      return message;
    message.serial_numbers.resize(read<std::uint8_t>("Length of Serial Number List"));
    for (SerialNumberEntry& entry : message.serial_numbers)
      entry = {read<std::uint16_t>("Serial Number"), read<std::uint8_t>("CTCH BS Index")};
    return message;
  }

  std::size_t size_;
  per::Reader in_;
  std::string fault_;
};

}  // namespace

Result<Bytes> encode(const Message& message) {
  per::Writer out;
  std::visit([&](const auto& each) { write(out, each); }, message);
  if (!out.ok()) return fail("unencodable", out.error());
  return std::move(out).finish();
}

Result<Message> decode(ByteView bytes) { return MessageReader(bytes).run(); }

Bytes new_message_bitmap(const ScheduleMessage& schedule) {
  Bytes bitmap((schedule.block_sets.size() + 7) / 8);
  for (std::size_t index = 0; index < schedule.block_sets.size(); ++index) {
    if (schedule.block_sets[index].is_new) bitmap[index / 8] |= static_cast<std::uint8_t>(1 << index % 8);
  }
  return bitmap;
}

Bytes mirrored(ByteView bytes) {
  Bytes result(bytes.size());
  for (std::size_t index = 0; index < bytes.size(); ++index) {
    for (int bit = 0; bit < 8; ++bit)
      result[index] |= static_cast<std::uint8_t>((bytes[index] >> bit & 1) << (7 - bit));
  }
  return result;
}

}  // namespace cbc::bmc
