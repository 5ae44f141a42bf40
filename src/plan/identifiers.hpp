#pragma once

#include <vector>

#include "cbc/cbs/identifier.hpp"

namespace cbc::plan {

/// The threat that TS 23.041 gives this identifier in the local language. Unset outside 4371 to 4378.
inline std::optional<cbs::Threat> threat_of(std::uint16_t message_id) {
  const int rank = message_id - cbs::message_identifier(Level::extreme, true);
  if (rank < 0 || rank > 7) return std::nullopt;
  return cbs::Threat{.extreme = (rank & 4) == 0, .immediate = (rank & 2) == 0, .observed = (rank & 1) == 0};
}

/// In the local language.
inline std::vector<std::uint16_t> identifiers_of(Level level) {
  std::vector<std::uint16_t> identifiers{cbs::message_identifier(level, true)};
  for (std::uint16_t next = identifiers.front() + 1;
       cbs::message_identifier(level, true, threat_of(next)) == next; ++next) {
    identifiers.push_back(next);
  }
  return identifiers;
}

}  // namespace cbc::plan
