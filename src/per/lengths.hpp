#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>

namespace cbc::per {

/// A fragment holds one to four blocks (X.691 clause 11.9.3.8).
inline constexpr std::size_t kBlock = 16384;
inline constexpr std::size_t kMaxBlocks = 4;

constexpr unsigned bits_for(std::uint64_t value) { return static_cast<unsigned>(std::bit_width(value)); }
constexpr unsigned octets_for(std::uint64_t value) { return (bits_for(value | 1) + 7) / 8; }

}  // namespace cbc::per
