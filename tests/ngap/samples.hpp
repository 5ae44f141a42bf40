#pragma once

#include <map>
#include <string>
#include <vector>

#include "cbc/ngap/messages.hpp"

namespace cbc::ngap::test {

inline constexpr Plmn kPlmn{262, 1};
inline constexpr MessageKey kKey{4371, 0x4010};
/// These use their highest and their lowest bit.
inline constexpr CellId kCell{kPlmn, 0x9'1234'5679, Radio::nr};
inline constexpr TrackingArea kArea{kPlmn, 0x80'0301, Radio::nr};
inline constexpr NodeId kGnb{kCell, 24};
inline constexpr CellId kEutraCell{kPlmn, 0x923'4567};

struct Sample {
  Message message;
  /// What Wireshark must read: its field names, and their values joined by commas.
  std::map<std::string, std::string> fields;
};

/// Each message, with each IE and each alternative of a CHOICE.
std::vector<Sample> samples();

}  // namespace cbc::ngap::test
