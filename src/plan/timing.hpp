#pragma once

#include "request.hpp"

namespace cbc::plan {

/// Fails with `expired` or `bad_time`. An `effective` that has passed is left unset.
Result<Timing> choose_timing(const cap::Info& info, const Settings& settings, WallTime now);

}  // namespace cbc::plan
