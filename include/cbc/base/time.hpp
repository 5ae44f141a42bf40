#pragma once

#include <chrono>
#include <optional>
#include <string>
#include <string_view>

namespace cbc {

using Millis = std::chrono::milliseconds;
using Seconds = std::chrono::seconds;
/// For what the calendar decides: start and expiry.
using WallTime = std::chrono::sys_time<Millis>;
/// For timeouts and retries, which must not follow a jump of the wall clock.
using SteadyTime = std::chrono::time_point<std::chrono::steady_clock, Millis>;

struct Now {
  WallTime wall;
  SteadyTime steady;

  static Now from_clocks();
};

/// RFC 3339: with `Z` or an offset, and optional fractions.
std::optional<WallTime> parse_time(std::string_view text);
/// RFC 3339 in UTC, with milliseconds unless they are zero.
std::string format_time(WallTime time);

}  // namespace cbc
