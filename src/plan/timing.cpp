#include "timing.hpp"

#include <fmt/core.h>

#include "cbc/base/text.hpp"

namespace cbc::plan {
namespace {

Result<std::optional<WallTime>> read_time(std::string_view name, std::string_view text) {
  const auto time = parse_time(text);
  if (time || text.empty()) return time;
  return fail("bad_time",
              fmt::format("{} is {}; expected a time such as 2026-03-01T14:30:00+01:00", name, quote(text)));
}

Result<Seconds> read_period(const cap::Info& info, Seconds configured) {
  std::optional<Seconds> chosen;
  for (const std::string_view text : cap::values_of(info.parameters, "cbc:repetition_period")) {
    const Seconds period{parse_number<Seconds::rep>(text).value_or(0)};
    if (period < Seconds{1} || period > kMaxRepetitionPeriod) {
      return fail("bad_time", fmt::format("cbc:repetition_period is {}; expected whole seconds from 1 to {}",
                                          quote(text), kMaxRepetitionPeriod.count()));
    }
    if (chosen && chosen != period) {
      return fail("bad_time",
                  fmt::format("cbc:repetition_period is both {} and {}", chosen->count(), period.count()));
    }
    chosen = period;
  }
  return chosen.value_or(configured);
}

}  // namespace

Result<Timing> choose_timing(const cap::Info& info, const Settings& settings, WallTime now) {
  const auto expires = read_time("expires", info.expires);
  if (!expires) return fail(expires.error());
  if (*expires && **expires <= now) {
    return fail("expired",
                fmt::format("expires is {}, and it is now {}", format_time(**expires), format_time(now)));
  }
  const auto effective = read_time("effective", info.effective);
  if (!effective) return fail(effective.error());
  if (*effective && *expires && **effective >= **expires) {
    return fail("bad_time", fmt::format("effective is {}, which is not before expires at {}",
                                        format_time(**effective), format_time(**expires)));
  }
  const auto period = read_period(info, settings.repetition_period);
  if (!period) return fail(period.error());
  return Timing{.effective = *effective > now ? *effective : std::nullopt,
                .expires = *expires,
                .repetition_period = *period};
}

}  // namespace cbc::plan
