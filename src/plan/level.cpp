#include "level.hpp"

#include <fmt/format.h>

#include "cbc/base/text.hpp"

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

std::optional<Level> implied_level(const cap::Info& info, const Settings& settings) {
  for (const LevelRule& rule : settings.profile.level_rules) {
    for (const std::string_view value : values_of(info, rule.field)) {
      if (equals_ignoring_case(value, rule.value)) return rule.level;
    }
  }
  if (const auto threat = threat_of(info)) return cbs::level_of(*threat);
  return settings.below_threshold;
}

bool is_test_level(std::optional<Level> level) {
  return level == Level::monthly_test || level == Level::operator_defined || level == Level::etws_test;
}

}  // namespace

std::optional<cbs::Threat> threat_of(const cap::Info& info) {
  if (info.severity > cap::Severity::severe || info.urgency > cap::Urgency::expected ||
      info.certainty > cap::Certainty::likely) {
    return std::nullopt;
  }
  return cbs::Threat{.extreme = info.severity == cap::Severity::extreme,
                     .immediate = info.urgency == cap::Urgency::immediate,
                     .observed = info.certainty == cap::Certainty::observed};
}

Result<Level> choose_level(const cap::Info& info, cap::Status status, const Settings& settings) {
  const auto named = explicit_level(info);
  if (!named) return fail(named.error());
  const std::optional<Level> level = *named ? *named : implied_level(info, settings);
  // Whatever else it says, no drill goes out as a live warning.
  if (status == cap::Status::exercise) return Level::exercise;
  if (status == cap::Status::test && !is_test_level(level)) return Level::state_local_test;
  if (level) return *level;
  return fail(
      "below_threshold",
      fmt::format("severity {}, urgency {} and certainty {} do not reach Severe, Expected and Likely, "
                  "and there is no cbc:level",
                  to_string(info.severity), to_string(info.urgency), to_string(info.certainty)));
}

}  // namespace cbc::plan
