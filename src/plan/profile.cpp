#include "cbc/plan/profile.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "cbc/base/text.hpp"
#include "identifiers.hpp"

namespace cbc::plan {
namespace {

using config::Table;
using config::Value;

struct Shipped {
  std::string_view name;
  std::string_view text;
};

/// The files of config/profiles.
constexpr Shipped kShipped[] = {
#include "shipped_profiles.inc"
};

/// The simple elements of an `info` (CAP 1.2 section 3.2.2).
constexpr std::string_view kElements[] = {"language", "category",   "event",    "responseType", "urgency",
                                          "severity", "certainty",  "audience", "effective",    "onset",
                                          "expires",  "senderName", "headline", "description",  "instruction",
                                          "web",      "contact"};

Field parse_field(std::string_view name, const Value& place) {
  const auto colon = name.find(':');
  if (colon != std::string_view::npos && colon + 1 < name.size()) {
    const std::string value_name(name.substr(colon + 1));
    if (name.starts_with("parameter:")) return {Field::Kind::parameter, value_name};
    if (name.starts_with("eventCode:")) return {Field::Kind::event_code, value_name};
  }
  if (std::ranges::find(kElements, name) == std::end(kElements)) {
    place.refuse(fmt::format("{} is no field; expected parameter:NAME, eventCode:NAME or one of {}",
                             quote(name), fmt::join(kElements, ", ")));
  }
  return {Field::Kind::element, std::string(name)};
}

std::vector<Value> one_or_more(const Value& value) {
  return value.is_list() ? value.items("one or more strings") : std::vector{value};
}

std::vector<std::string_view> level_names() {
  std::vector<std::string_view> names;
  names.reserve(kLevelCount);
  for (std::size_t i = 0; i < kLevelCount; ++i) names.push_back(to_string(static_cast<Level>(i)));
  return names;
}

std::optional<Level> as_level_or_reject(const Value& value) {
  std::vector<std::string_view> names = level_names();
  names.insert(names.begin(), "reject");
  return parse_level(names[value.choice(names)]);
}

/// Only an identifier of that level, so that no profile can put a drill on a live channel.
std::uint16_t as_message_id(const Value& value, Level level) {
  const std::vector<std::uint16_t> own = identifiers_of(level);
  const auto given = static_cast<std::uint16_t>(value.integer(0, UINT16_MAX));
  if (std::ranges::find(own, given) == own.end())
    value.expect(fmt::format("an identifier of the level {} ({})", to_string(level), fmt::join(own, ", ")));
  return given;
}

std::vector<std::vector<Field>> as_text_order(const Value& value) {
  std::vector<std::vector<Field>> order;
  for (const Value& entry : value.items("a list of fields")) {
    std::vector<Field>& fields = order.emplace_back();
    for (const Value& name : one_or_more(entry)) fields.push_back(parse_field(name.text(), name));
  }
  return order;
}

std::vector<Condition> as_conditions(const Value& value) {
  std::vector<Condition> conditions;
  value.table([&](Table& table) {
    for (const auto& [name, wanted] : table.members()) {
      Condition condition{.field = parse_field(name, wanted)};
      for (const Value& each : one_or_more(wanted)) condition.values.emplace_back(trim(each.text()));
      conditions.push_back(std::move(condition));
    }
  });
  if (conditions.empty()) value.refuse("expected one or more fields");
  return conditions;
}

LevelRule read_rule(Table& table) {
  LevelRule rule;
  table.get("when", rule.conditions, as_conditions, Table::required);
  const auto level = table.find("level", Table::required);
  const auto message_id = table.find("message_id");
  if (!level) return rule;
  rule.level = static_cast<Level>(level->choice(level_names()));
  if (message_id) rule.message_id = as_message_id(*message_id, rule.level);
  return rule;
}

void read_levels(Profile& profile, Table& root) {
  std::vector<LevelRule> rules;
  root.tables("rule", [&](Table& table) { rules.push_back(read_rule(table)); });
  profile.level_rules.insert(profile.level_rules.begin(), rules.begin(), rules.end());
  if (const auto required = root.find("require_rule")) {
    profile.require_rule = required->boolean();
    if (profile.require_rule && profile.level_rules.empty()) required->refuse("the profile has no rule");
  }
  root.table("message_ids", [&](Table& table) {
    for (const Level level : {Level::extreme, Level::severe}) {
      if (const auto id = table.find(to_string(level)))
        profile.message_ids[level] = as_message_id(*id, level);
    }
  });
}

/// Each file's reading calls that of the shipped one that it extends.
Settings shipped_settings(const Value& name);

void read_root(Settings& settings, Table& root) {
  const auto base = root.find("extends");
  if (base) settings = shipped_settings(*base);
  Profile& profile = settings.profile;
  root.get("text", profile.text_order, as_text_order, base ? Table::optional : Table::required);
  root.get("language_prefix", profile.language_prefix, &Value::boolean);
  root.get("local_languages", settings.local_languages, config::as_languages);
  read_overridable(settings, root);
  const auto limit = [](const Value& value) { return value.integer(0, 1000); };
  root.get("max_shapes", profile.max_shapes, limit);
  root.get("max_points", profile.max_points, limit);
  read_levels(profile, root);
}

Settings blank_settings() { return {.local_languages = {}, .profile = {}}; }

Settings parse_shipped(const Shipped& shipped) {
  Settings settings = blank_settings();
  const auto read = config::read_text(shipped.text, fmt::format("config/profiles/{}.toml", shipped.name),
                                      [&](Table& root) { read_root(settings, root); });
  if (!read) throw std::logic_error(read.error().detail);
  return settings;
}

Settings shipped_settings(const Value& name) {
  std::vector<std::string_view> names;
  for (const Shipped& shipped : kShipped) names.push_back(shipped.name);
  return parse_shipped(kShipped[name.choice(names)]);
}

}  // namespace

void read_overridable(Settings& settings, Table& table) {
  table.get("text_overflow", settings.text_overflow,
            [](const Value& value) { return value.choice({"reject", "truncate"}); });
  table.get("below_threshold", settings.below_threshold, as_level_or_reject);
  table.get("cancel_by_area", settings.cancel_by_area, &Value::boolean);
}

Settings read_profile(const Value& name) {
  const std::string text = name.text();
  if (text.find('/') == std::string::npos && !text.ends_with(".toml")) return shipped_settings(name);
  Settings settings = blank_settings();
  const auto read = config::read_file(name.path(), [&](Table& root) { read_root(settings, root); });
  if (!read) name.refuse(read.error().detail);
  return settings;
}

Settings default_settings() { return parse_shipped(*std::ranges::find(kShipped, "default", &Shipped::name)); }

Profile default_profile() { return default_settings().profile; }

}  // namespace cbc::plan
