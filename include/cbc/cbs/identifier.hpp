#pragma once

#include <cstdint>
#include <optional>

#include "cbc/base/warning.hpp"

/// Message identifiers (TS 23.041 section 9.4.1.2.2).
namespace cbc::cbs {

/// A threat that reaches the threshold: at least Severe, Expected and Likely.
struct Threat {
  bool extreme = false;
  bool immediate = false;
  bool observed = false;
};

/// `extreme` for an immediate extreme threat. The standard counts all others as severe alerts.
Level level_of(Threat threat);

/// `threat` chooses among the identifiers of `extreme` and `severe`, if it belongs to that level. ETWS and
/// EU-Info have no identifiers for additional languages.
std::uint16_t message_identifier(Level level, bool local_language, std::optional<Threat> threat = {});

/// With user alert and popup. Unset unless `level` is ETWS.
std::optional<WarningType> warning_type(Level level);

}  // namespace cbc::cbs
