#pragma once

#include <map>
#include <string>
#include <vector>

#include "cbc/bmc/messages.hpp"
#include "cbc/cbsp/messages.hpp"
#include "cbc/sabp/messages.hpp"

namespace cbc::stream::test {

inline constexpr Plmn kPlmn{262, 1};
inline constexpr MessageKey kKey{4371, 0x4011};

/// Cell or service area `number` of location area 23.
CellId cell(Radio radio, std::uint16_t number);

template <class Message>
struct Sample {
  Message message;
  /// What Wireshark must read: its field names, and their values joined by commas.
  std::map<std::string, std::string> fields;
};

/// Each message of the protocol, and each IE.
std::vector<Sample<cbsp::Message>> cbsp_samples();
std::vector<Sample<sabp::Message>> sabp_samples();
std::vector<Sample<bmc::Message>> bmc_samples();

}  // namespace cbc::stream::test
