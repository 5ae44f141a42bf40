#include "cbc/base/time.hpp"

#include <fmt/core.h>

#include "cbc/base/text.hpp"

namespace cbc {
namespace {

namespace chrono = std::chrono;

/// Whether `text` has a digit for each `#` of `pattern`, and its other characters as they are.
bool matches(std::string_view text, std::string_view pattern) {
  if (text.size() != pattern.size()) return false;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (pattern[i] == '#' ? text[i] < '0' || text[i] > '9' : text[i] != pattern[i]) return false;
  }
  return true;
}

int digits(std::string_view text, std::size_t position, std::size_t count) {
  return parse_number<int>(text.substr(position, count)).value_or(0);
}

std::optional<chrono::minutes> parse_offset(std::string_view zone) {
  if (zone == "Z" || zone == "z") return chrono::minutes{0};
  if (!matches(zone, "+##:##") && !matches(zone, "-##:##")) return std::nullopt;
  const int hours = digits(zone, 1, 2);
  const int minutes = digits(zone, 4, 2);
  if (hours > 23 || minutes > 59) return std::nullopt;
  return chrono::minutes{(zone[0] == '-' ? -1 : 1) * (hours * 60 + minutes)};
}

}  // namespace

Now Now::from_clocks() {
  return {chrono::floor<Millis>(chrono::system_clock::now()),
          chrono::floor<Millis>(chrono::steady_clock::now())};
}

std::optional<WallTime> parse_time(std::string_view text) {
  if (text.size() < 20 || !matches(text.substr(0, 10), "####-##-##") ||
      !matches(text.substr(11, 8), "##:##:##") || (text[10] != 'T' && text[10] != 't' && text[10] != ' ')) {
    return std::nullopt;
  }
  const auto date = chrono::year{digits(text, 0, 4)} / digits(text, 5, 2) / digits(text, 8, 2);
  const int hour = digits(text, 11, 2);
  const int minute = digits(text, 14, 2);
  const int second = digits(text, 17, 2);
  // XML Schema writes the end of a day as 24:00:00.
  const bool valid_time = (hour < 24 && minute < 60 && second <= 60) || text.substr(11, 8) == "24:00:00";

  std::string_view rest = text.substr(19);
  int millis = 0;
  if (rest.front() == '.') {
    const auto end = rest.find_first_not_of("0123456789", 1);
    if (end == 1 || end == std::string_view::npos) return std::nullopt;
    millis = digits(std::string(rest.substr(1, end - 1)) + "00", 0, 3);
    rest.remove_prefix(end);
  }
  const auto offset = parse_offset(rest);
  if (!date.ok() || !valid_time || !offset) return std::nullopt;
  return chrono::sys_days{date} + chrono::hours{hour} + chrono::minutes{minute} + Seconds{second} +
         Millis{millis} - *offset;
}

std::string format_time(WallTime time) {
  const auto day = chrono::floor<chrono::days>(time);
  const chrono::year_month_day date{day};
  const chrono::hh_mm_ss clock{time - day};
  const auto millis = clock.subseconds().count();
  return fmt::format("{:04}-{:02}-{:02}T{:02}:{:02}:{:02}{}Z", int{date.year()}, unsigned{date.month()},
                     unsigned{date.day()}, clock.hours().count(), clock.minutes().count(),
                     clock.seconds().count(), millis == 0 ? "" : fmt::format(".{:03}", millis));
}

}  // namespace cbc
