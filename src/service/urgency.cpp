#include "urgency.hpp"

#include <algorithm>
#include <charconv>

#include "cbc/base/text.hpp"

namespace cbc::service {
namespace {

constexpr std::size_t kHeadOctets = 16384;
constexpr std::size_t kSampledVertices = 32;
/// Extents count from 0, for less than half a degree, and go up by one each time that the span doubles.
constexpr unsigned kWidest = 5;
constexpr unsigned kFirst = 2 * kWidest + 1;

bool goes_first(Level level) {
  return level == Level::presidential || (is_etws(level) && level != Level::etws_test);
}

/// The texts between tags.
std::vector<std::string_view> values_in(std::string_view head) {
  std::vector<std::string_view> values;
  for (std::size_t at = head.find('>'); at != std::string_view::npos; at = head.find('>', at + 1)) {
    const std::size_t end = head.find('<', at);
    if (end == std::string_view::npos) break;
    if (const auto value = trim(head.substr(at + 1, end - at - 1)); !value.empty()) values.push_back(value);
    at = end;
  }
  return values;
}

/// The text of the first element whose tag ends so, if it starts in the head.
std::string_view text_after(std::string_view body, std::string_view tag) {
  const std::size_t at = body.substr(0, kHeadOctets).find(tag);
  if (at == std::string_view::npos) return {};
  body.remove_prefix(at + tag.size());
  return trim(body.substr(0, body.find('<')));
}

/// The number that follows the first of these characters at or after `from`, which moves there.
std::optional<double> number_after(std::string_view text, std::string_view marks, std::size_t& from) {
  from = text.substr(0, from + 64).find_first_of(marks, from);
  from = text.substr(0, from + 64).find_first_not_of(marks, from);
  if (from == std::string_view::npos) return std::nullopt;
  double number = 0;
  if (std::from_chars(text.data() + from, text.data() + text.size(), number).ec != std::errc{})
    return std::nullopt;
  return number;
}

/// In degrees of latitude, which unlike those of longitude are the same everywhere, or half those of
/// longitude.
double polygon_span(std::string_view polygon) {
  double south = 90, north = -90, west = 180, east = -180;
  for (std::size_t sample = 0; sample < kSampledVertices; ++sample) {
    std::size_t at = polygon.size() * sample / kSampledVertices;
    const auto latitude = number_after(polygon, " \t\r\n", at);
    const auto longitude = latitude ? number_after(polygon, ",", at) : std::nullopt;
    if (!latitude || !longitude) continue;
    south = std::min(south, *latitude);
    north = std::max(north, *latitude);
    west = std::min(west, *longitude);
    east = std::max(east, *longitude);
  }
  return std::max(north - south, (east - west) / 2);
}

double circle_span(std::string_view circle) {
  std::size_t at = 0;
  return 2 * number_after(circle, " \t\r\n", at).value_or(0) / 111;
}

/// Codes for countries and states are short, or filled up with zeros.
bool has_wide_geocode(std::string_view head) {
  const std::size_t at = head.find("geocode>");
  const std::string_view code = at == std::string_view::npos ? "" : text_after(head.substr(at), "value>");
  return !code.empty() && code.find_last_not_of('0') + 1 <= 3;
}

unsigned guess_extent(std::string_view body) {
  const std::string_view head = body.substr(0, kHeadOctets);
  if (head.size() == body.size() && head.find("area>") == std::string_view::npos) return kWidest;
  const double span =
      std::max(polygon_span(text_after(body, "polygon>")), circle_span(text_after(body, "circle>")));
  // A shape says more than a code does.
  if (span <= 0) return has_wide_geocode(head) ? kWidest - 1 : 0;
  unsigned extent = 0;
  while (extent < kWidest - 1 && span >= 0.5 * (1U << extent)) ++extent;
  return extent;
}

}  // namespace

unsigned guess_urgency(std::string_view body, const plan::Profile& profile) {
  const std::string_view head = body.substr(0, kHeadOctets);
  if (head.find("msgType>Cancel<") != std::string_view::npos) return kFirst;
  // An Update must not pass the alert that it changes.
  if (head.find("msgType>Alert<") == std::string_view::npos) return 0;

  // All that decides a level comes before the area.
  const auto values = values_in(head.substr(0, head.find("area>")));
  const auto names_level = [](std::string_view value) {
    const auto level = parse_level(value);
    return level && goes_first(*level);
  };
  const auto may_hold = [&](const plan::Condition& condition) {
    return std::ranges::find_first_of(values, condition.values, equals_ignoring_case) != values.end();
  };
  const auto may_go_first = [&](const plan::LevelRule& rule) {
    return goes_first(rule.level) && std::ranges::all_of(rule.conditions, may_hold);
  };
  if (std::ranges::any_of(values, names_level) || std::ranges::any_of(profile.level_rules, may_go_first))
    return kFirst;

  // Local alerts keep their order with the Updates, which they could otherwise starve.
  const unsigned extent = guess_extent(body);
  const auto is_extreme = [](std::string_view value) { return equals_ignoring_case(value, "extreme"); };
  return extent > 0 && std::ranges::any_of(values, is_extreme) ? kWidest + extent : extent;
}

}  // namespace cbc::service
