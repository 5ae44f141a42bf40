#include "level.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "cbc/base/text.hpp"
#include "identifiers.hpp"

namespace cbc::plan {
namespace {

tl::unexpected<Error> unknown_level(std::string_view name) {
  std::vector<std::string_view> names;
  names.reserve(kLevelCount);
  for (std::size_t i = 0; i < kLevelCount; ++i) names.push_back(to_string(static_cast<Level>(i)));
  return fail("unknown_level",
              fmt::format("cbc:level is {}; expected one of {}", quote(name), fmt::join(names, ", ")));
}

Result<std::optional<Level>> explicit_level(const cap::Info& info) {
  std::optional<Level> chosen;
  for (const std::string_view name : cap::values_of(info.parameters, "cbc:level")) {
    const auto level = parse_level(name);
    if (!level) return unknown_level(name);
    if (chosen && chosen != level) {
      return fail("unknown_level",
                  fmt::format("cbc:level is both {} and {}", to_string(*chosen), to_string(*level)));
    }
    chosen = level;
  }
  return chosen;
}

bool is_test_level(std::optional<Level> level) {
  return level == Level::monthly_test || level == Level::operator_defined || level == Level::etws_test;
}

std::optional<cbs::Threat> threat_of(const cap::Info& info) {
  if (info.severity > cap::Severity::severe || info.urgency > cap::Urgency::expected ||
      info.certainty > cap::Certainty::likely) {
    return std::nullopt;
  }
  return cbs::Threat{.extreme = info.severity == cap::Severity::extreme,
                     .immediate = info.urgency == cap::Urgency::immediate,
                     .observed = info.certainty == cap::Certainty::observed};
}

bool is_drill(Level level) {
  return is_test_level(level) || level == Level::exercise || level == Level::state_local_test;
}

bool holds(const Condition& condition, const cap::Info& info) {
  const auto found = values_of(info, condition.field);
  return std::ranges::find_first_of(found, condition.values, equals_ignoring_case) != found.end();
}

/// A drill also fits the rules for the warning that it rehearses, so its own rule wins wherever it stands.
const LevelRule* rule_for(const cap::Info& info, const Profile& profile) {
  const LevelRule* first = nullptr;
  for (const LevelRule& rule : profile.level_rules) {
    if (!std::ranges::all_of(rule.conditions, [&](const Condition& each) { return holds(each, info); }))
      continue;
    if (is_drill(rule.level)) return &rule;
    if (first == nullptr) first = &rule;
  }
  return first;
}

std::optional<Level> implied_level(const cap::Info& info, const Settings& settings) {
  if (const LevelRule* rule = rule_for(info, settings.profile)) return rule->level;
  if (settings.profile.require_rule) return std::nullopt;
  if (const auto threat = threat_of(info)) return cbs::level_of(*threat);
  return settings.below_threshold;
}

tl::unexpected<Error> no_rule(const Profile& profile) {
  std::vector<std::string> rules;
  for (const LevelRule& rule : profile.level_rules) {
    std::vector<std::string> parts;
    parts.reserve(rule.conditions.size());
    for (const auto& [field, values] : rule.conditions)
      parts.push_back(fmt::format("{}={}", field.name, fmt::join(values, "|")));
    rules.push_back(fmt::to_string(fmt::join(parts, " and ")));
  }
  return fail("unknown_level", fmt::format("no rule of the profile applies; expected cbc:level or one of {}",
                                           fmt::join(rules, ", ")));
}

}  // namespace

Result<Level> choose_level(const cap::Info& info, cap::Status status, const Settings& settings) {
  const auto named = explicit_level(info);
  if (!named) return fail(named.error());
  const std::optional<Level> level = *named ? *named : implied_level(info, settings);
  // Whatever else it says, no drill goes out as a live warning.
  if (status == cap::Status::exercise) return Level::exercise;
  if (status == cap::Status::test && !is_test_level(level)) return Level::state_local_test;
  if (level) return *level;
  if (settings.profile.require_rule) return no_rule(settings.profile);
  return fail(
      "below_threshold",
      fmt::format("severity {}, urgency {} and certainty {} do not reach Severe, Expected and Likely, "
                  "and there is no cbc:level",
                  to_string(info.severity), to_string(info.urgency), to_string(info.certainty)));
}

std::uint16_t choose_identifier(const cap::Info& info, Level level, bool local_language,
                                const Profile& profile) {
  auto threat = threat_of(info);
  if (const auto fixed = profile.message_ids.find(level); fixed != profile.message_ids.end())
    threat = threat_of(fixed->second);
  if (const LevelRule* rule = rule_for(info, profile);
      rule != nullptr && rule->level == level && rule->message_id)
    threat = threat_of(*rule->message_id);
  // By way of the threat, the identifier cannot leave its level.
  return cbs::message_identifier(level, local_language, threat);
}

}  // namespace cbc::plan
