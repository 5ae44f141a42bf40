#include "cbc/per/reader.hpp"

#include <fmt/core.h>

#include "lengths.hpp"

namespace cbc::per {
namespace {

constexpr auto kTooShort = "it ends too early";

struct Piece {
  std::size_t length = 0;
  bool last = true;
};

Piece read_length(Reader& in) {
  in.align();
  const auto first = in.bits(8);
  if (first < 0x80) return {first};
  if (first < 0xC0) return {(first & 0x3F) << 8 | in.bits(8)};
  const auto blocks = first & 0x3F;
  if (blocks >= 1 && blocks <= kMaxBlocks) return {blocks * kBlock, false};
  in.fail(fmt::format("{:#x} is no length determinant", first));
  return {};
}

void skip_open_type(Reader& in) {
  for (Piece piece{.last = false}; !piece.last;) {
    piece = read_length(in);
    in.octets(piece.length);
  }
}

}  // namespace

std::uint64_t Reader::last_bits(unsigned count) {
  if (count > bits_left()) {
    fail(kTooShort);
    return 0;
  }
  std::uint64_t word = 0;
  std::memcpy(&word, bytes_.data() + position_ / 8, bytes_.size() - position_ / 8);
  word = be64toh(word) << position_ % 8 >> (64 - count);
  position_ += count;
  return word;
}

ByteView Reader::octets(std::size_t count) {
  align();
  if (count > bits_left() / 8) {
    fail(fmt::format("it announces {} octets where {} are left", count, bits_left() / 8));
    return {};
  }
  const auto value = bytes_.subspan(position_ / 8, count);
  position_ += count * 8;
  return value;
}

std::uint64_t Reader::integer(std::uint64_t min, std::uint64_t max, const char* what) {
  const auto span = max - min;
  std::uint64_t offset = 0;
  if (span >= 255) {
    std::uint64_t length = octets_for(span);
    if (length > 2) length = integer(1, length, "length");
    align();
    while (length-- > 0) offset = offset << 8 | bits(8);
  } else if (span > 0) {
    offset = bits(bits_for(span));
  }
  if (offset > span) fail(fmt::format("{} {} is outside {}..{}", what, min + offset, min, max));
  return ok() ? min + offset : min;
}

ByteView Reader::open_type(Bytes& joined) {
  const auto begin = position_;
  auto piece = read_length(*this);
  if (piece.last) return octets(piece.length);

  // A dry run finds the true size, so that nothing is allocated on the peer's word.
  position_ = begin;
  skip_open_type(*this);
  if (!ok()) return {};
  joined.clear();
  joined.reserve((position_ - begin) / 8);
  position_ = begin;
  do {
    piece = read_length(*this);
    const auto fragment = octets(piece.length);
    joined.insert(joined.end(), fragment.begin(), fragment.end());
  } while (!piece.last);
  return joined;
}

void Reader::skip_ie_extensions() {
  for (auto count = integer(1, 65535, "number of extensions"); count > 0 && ok(); --count) {
    const IeFault fault{IeFault::Kind::unknown, static_cast<std::uint16_t>(integer(0, 65535)), criticality()};
    skip_open_type(*this);
    if (!skipped_ || fault.gravity() > skipped_->gravity()) skipped_ = fault;
  }
}

void Reader::skip_additions() {
  const auto bitmap = bit() ? read_length(*this) : Piece{bits(6) + 1};
  if (!bitmap.last) return fail("it announces too many additions");
  std::size_t present = 0;
  for (std::size_t i = 0; i < bitmap.length && ok(); ++i) present += bits(1);
  while (present-- > 0) skip_open_type(*this);
}

void Reader::expect_end() {
  if (bits_left() >= 8) fail(fmt::format("it is {} octets too long", bits_left() / 8));
}

void Reader::fail(std::string reason) {
  if (ok()) error_ = std::move(reason);
  position_ = bytes_.size() * 8;
}

}  // namespace cbc::per
