#pragma once

#include <endian.h>

#include <cstdint>
#include <cstring>
#include <string>

#include "cbc/base/bytes.hpp"
#include "cbc/per/pdu.hpp"

namespace cbc::per {

/// Writes aligned PER (X.691). The first failure sticks, and what is written after it is of no use.
class Writer {
 public:
  explicit Writer(MncOrder mnc_order = {}) : mnc_order_(mnc_order) {}
  MncOrder mnc_order() const { return mnc_order_; }

  /// 1 to 56 bits. `value` must fit them.
  void bits(std::uint64_t value, unsigned count) {
    reserve(0);
    const std::uint64_t word = last_bits_ << count | value;
    const unsigned filled = pending_ + count;
    std::uint8_t* const place = buffer_.data() + size_;
    last_bits_ = word;
    size_ += filled / 8;
    pending_ = filled % 8;
    const std::uint64_t big_endian = htobe64(word << (64 - filled));
    std::memcpy(place, &big_endian, sizeof big_endian);
  }
  void bit(bool value) { bits(value ? 1 : 0, 1); }
  /// `bits` has already stored the last octet, padded with zeros.
  void align() {
    size_ += pending_ != 0 ? 1 : 0;
    pending_ = 0;
  }
  /// Aligned, and without a length.
  void octets(ByteView value);
  /// Aligns, and gives room for that many octets and 8 more. The caller fills some, and says how many to
  /// `keep`.
  std::uint8_t* room(std::size_t count) {
    align();
    reserve(count);
    return buffer_.data() + size_;
  }
  void keep(std::size_t count) { size_ += count; }
  /// A constrained whole number (clause 11.5). `what` names it if it is out of range.
  void integer(std::uint64_t value, std::uint64_t min, std::uint64_t max, const char* what = "value");

  /// What is written between these two becomes an open type (clause 11.2), in fragments from 16,384 octets.
  std::size_t begin_open_type() { return place(); }
  void end_open_type(std::size_t begin);

  /// Aligns, and gives the place of the next octet.
  std::size_t place() {
    align();
    return size_;
  }
  /// Changes an octet that is written, and not inside an open type that has ended.
  void patch(std::size_t place, std::uint8_t octet) { buffer_[place] = octet; }

  /// Makes room for that many more octets.
  void reserve(std::size_t count) {
    if (size_ + count + sizeof(std::uint64_t) > buffer_.size()) grow(count);
  }
  void fail(std::string reason);
  bool ok() const { return error_.empty(); }
  const std::string& error() const { return error_; }
  Bytes finish() &&;

 private:
  void grow(std::size_t count);

  Bytes buffer_;
  /// Whole octets written.
  std::size_t size_ = 0;
  /// Its lowest `pending_` bits begin the next octet.
  std::uint64_t last_bits_ = 0;
  unsigned pending_ = 0;
  MncOrder mnc_order_;
  std::string error_;
};

}  // namespace cbc::per
