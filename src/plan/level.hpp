#pragma once

#include "cbc/cbs/identifier.hpp"
#include "request.hpp"

namespace cbc::plan {

/// Unset below the threshold.
std::optional<cbs::Threat> threat_of(const cap::Info& info);

/// Fails with `unknown_level` or `below_threshold`.
Result<Level> choose_level(const cap::Info& info, cap::Status status, const Settings& settings);

}  // namespace cbc::plan
