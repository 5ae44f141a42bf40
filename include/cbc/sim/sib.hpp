#pragma once

#include <optional>
#include <vector>

#include "cbc/base/bytes.hpp"
#include "cbc/base/identity.hpp"
#include "cbc/base/warning.hpp"

namespace cbc::sim {

/// What a cell sends: an ETWS primary notification (`warning_type`), or else pages.
struct Notification {
  MessageKey key;
  std::optional<WarningType> warning_type;
  std::uint8_t dcs = 0;
  Bytes content;
  /// Warning Area Coordinates, encoded; empty for none.
  Bytes coordinates;
  bool operator==(const Notification&) const = default;
};

/// The system information blocks that carry warnings. LTE and NR differ only in their numbers.
enum class SibKind : std::uint8_t { etws_primary, etws_secondary, cmas };

/// SIB10, 11 and 12 in LTE; SIB6, 7 and 8 in NR.
constexpr int sib_number(SibKind kind, Radio radio) {
  return (radio == Radio::nr ? 6 : 10) + static_cast<int>(kind);
}

inline constexpr std::size_t kMaxSegments = 64;
inline constexpr std::size_t kDefaultSegmentOctets = 200;

/// One block on air: a primary notification, or one segment of the pages.
struct Sib {
  SibKind kind{};
  MessageKey key;
  std::optional<WarningType> warning_type;
  std::uint8_t segment = 0;
  bool last = true;
  /// Only in the first segment.
  std::optional<std::uint8_t> dcs;
  Bytes octets;
  /// Only a CMAS block has a segment of these.
  Bytes coordinates;
};

/// Segments grow beyond `segment_octets` where 64 of them would not hold the content.
std::vector<Sib> cut_into_sibs(const Notification& notification, SibKind kind, std::size_t segment_octets);

}  // namespace cbc::sim
