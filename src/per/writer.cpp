#include "cbc/per/writer.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "lengths.hpp"

namespace cbc::per {

void Writer::octets(ByteView value) {
  align();
  reserve(value.size());
  std::copy(value.begin(), value.end(), buffer_.data() + size_);
  size_ += value.size();
}

void Writer::integer(std::uint64_t value, std::uint64_t min, std::uint64_t max, const char* what) {
  if (value < min || value > max) return fail(fmt::format("{} {} is outside {}..{}", what, value, min, max));
  const auto span = max - min;
  const auto offset = value - min;
  if (span == 0) return;
  if (span < 255) return bits(offset, bits_for(span));
  auto length = octets_for(span);
  if (length > 2) {
    integer(octets_for(offset), 1, length);
    length = octets_for(offset);
  }
  align();
  while (length-- > 0) bits(offset >> (8 * length) & 0xFF, 8);
}

// The length is known only now, so the content moves up, last piece first, to let the determinants in.
void Writer::end_open_type(std::size_t begin) {
  if (place() == begin) bits(0, 8);  // An empty encoding counts as one zero octet (clause 11.1.3).
  const std::size_t blocks = (size_ - begin) / kBlock;
  const std::size_t fragments = (blocks + kMaxBlocks - 1) / kMaxBlocks;
  const std::size_t rest = (size_ - begin) % kBlock;  // Has a determinant even if it is 0.
  const std::size_t added = fragments + (rest < 128 ? 1 : 2);
  reserve(added);

  const std::uint8_t* from = buffer_.data() + size_;
  std::uint8_t* to = buffer_.data() + size_ + added;
  const auto move_up = [&](std::size_t count) { std::memmove(to -= count, from -= count, count); };
  move_up(rest);
  *--to = static_cast<std::uint8_t>(rest);
  if (rest >= 128) *--to = static_cast<std::uint8_t>(0x80 | rest >> 8);
  for (std::size_t fragment = fragments; fragment-- > 0;) {
    const auto count = std::min(kMaxBlocks, blocks - fragment * kMaxBlocks);
    move_up(count * kBlock);
    *--to = static_cast<std::uint8_t>(0xC0 | count);
  }
  size_ += added;
}

void Writer::fail(std::string reason) {
  if (ok()) error_ = std::move(reason);
}

Bytes Writer::finish() && {
  buffer_.resize(place());
  return std::move(buffer_);
}

void Writer::grow(std::size_t count) {
  const auto needed = size_ + count;
  buffer_.resize(needed + needed / 4 + 256);
}

}  // namespace cbc::per
