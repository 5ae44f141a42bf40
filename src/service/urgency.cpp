#include "urgency.hpp"

#include <algorithm>

#include "cbc/base/text.hpp"

namespace cbc::service {
namespace {

constexpr std::size_t kHeadOctets = 16384;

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

}  // namespace

bool looks_urgent(std::string_view body, const plan::Profile& profile) {
  const std::string_view head = body.substr(0, kHeadOctets);
  if (head.find("msgType>Cancel<") != std::string_view::npos) return true;
  // An Update must not pass the alert that it changes.
  if (head.find("msgType>Alert<") == std::string_view::npos) return false;
  const std::size_t area = head.find("area>");
  if (area == std::string_view::npos && head.size() == body.size()) return true;

  // All that decides a level comes before the area.
  const auto values = values_in(head.substr(0, area));
  const auto names_level = [](std::string_view value) {
    const auto level = parse_level(value);
    return level && goes_first(*level);
  };
  const auto may_hold = [&](const plan::Condition& condition) {
    return std::ranges::find_first_of(values, condition.values, equals_ignoring_case) != values.end();
  };
  return std::ranges::any_of(values, names_level) ||
         std::ranges::any_of(profile.level_rules, [&](const plan::LevelRule& rule) {
           return goes_first(rule.level) && std::ranges::all_of(rule.conditions, may_hold);
         });
}

}  // namespace cbc::service
