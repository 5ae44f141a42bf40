#pragma once

#include <endian.h>

#include <cstdint>
#include <cstring>
#include <optional>
#include <string>

#include "cbc/base/bytes.hpp"
#include "cbc/per/pdu.hpp"

namespace cbc::per {

/// Reads aligned PER (X.691) from octets that outlive it. The first failure sticks, and every later read
/// gives nothing or the smallest value, so callers check `ok` once, and in loops.
class Reader {
 public:
  explicit Reader(ByteView bytes, MncOrder mnc_order = {}) : bytes_(bytes), mnc_order_(mnc_order) {}
  MncOrder mnc_order() const { return mnc_order_; }

  /// 1 to 56 bits.
  std::uint64_t bits(unsigned count) {
    std::uint64_t word = 0;
    if (position_ / 8 + sizeof word > bytes_.size()) return last_bits(count);
    std::memcpy(&word, bytes_.data() + position_ / 8, sizeof word);
    word = be64toh(word) << position_ % 8 >> (64 - count);
    position_ += count;
    return word;
  }
  bool bit() { return bits(1) != 0; }
  void align() { position_ = (position_ + 7) & ~std::size_t{7}; }
  /// Aligned, and without a length.
  ByteView octets(std::size_t count);
  /// A constrained whole number (clause 11.5). `what` names it if it is out of range.
  std::uint64_t integer(std::uint64_t min, std::uint64_t max, const char* what = "value");
  Criticality criticality() { return static_cast<Criticality>(integer(0, 2, "criticality")); }
  /// The octets of an open type (clause 11.2): in place, or joined in `joined` if they come in fragments.
  ByteView open_type(Bytes& joined);

  /// Skips an iE-Extensions container. No extension is known, so the gravest is kept for `skipped`.
  void skip_ie_extensions();
  /// Skips what a later release added after the extension marker of a SEQUENCE (clause 19.7).
  void skip_additions();
  const std::optional<IeFault>& skipped() const { return skipped_; }

  /// From the octet that holds the next bit, for a caller that reads ahead by itself and then calls `skip`.
  ByteView rest() const { return bytes_.subspan(position_ / 8); }
  /// At most `bits_left`.
  void skip(std::size_t bits) { position_ += bits; }

  std::size_t bits_left() const { return bytes_.size() * 8 - position_; }
  /// Fails if more than padding is left.
  void expect_end();
  void fail(std::string reason);
  bool ok() const { return error_.empty(); }
  const std::string& error() const { return error_; }

 private:
  std::uint64_t last_bits(unsigned count);

  ByteView bytes_;
  MncOrder mnc_order_;
  /// In bits.
  std::size_t position_ = 0;
  std::string error_;
  std::optional<IeFault> skipped_;
};

}  // namespace cbc::per
