#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "cbc/base/time.hpp"
#include "cbc/base/warning.hpp"

namespace cbc::plan {

/// The longest Extended Repetition Period (TS 29.168).
inline constexpr Seconds kMaxRepetitionPeriod{131071};

/// A place in an `info`: one of its elements, or the `parameter` or `eventCode` of that `valueName`.
struct Field {
  enum class Kind : std::uint8_t { element, parameter, event_code };
  Kind kind{};
  std::string name;
};

/// Holds for an `info` whose `field` has one of `values`, in any letter case.
struct Condition {
  Field field;
  std::vector<std::string> values;
};

/// Gives `level` to an `info` for which all `conditions` hold.
struct LevelRule {
  std::vector<Condition> conditions;
  Level level{};
  /// One of the level's identifiers in the local language.
  std::optional<std::uint16_t> message_id;
};

/// How one country or feed fills in its CAP.
struct Profile {
  /// The first that applies wins, but one for a drill wins over all others. They come after `cbc:level` and
  /// before severity, urgency and certainty.
  std::vector<LevelRule> level_rules;
  /// Refuses what neither `cbc:level` nor a rule gives a level.
  bool require_rule = false;
  /// The one identifier, in the local language, of a level that has several.
  std::map<Level, std::uint16_t> message_ids;
  /// The first entry that yields a text wins. The fields of one entry are joined by line breaks.
  std::vector<std::vector<Field>> text_order;
  /// False sends DCS 0x0F and 0x48 in place of 0x10 and 0x11.
  bool language_prefix = true;
  /// Limits of the Warning Area Coordinates, where a circle counts one point. 0 leaves only that of the IE.
  std::size_t max_shapes = 0;
  std::size_t max_points = 0;
};

/// From config/profiles/default.toml.
Profile default_profile();

enum class TextOverflow : std::uint8_t { reject, truncate };

struct Settings {
  /// Matched on the primary subtag, in any letter case. The first stands in for a missing `language`.
  std::vector<std::string> local_languages{"en"};
  Profile profile = default_profile();
  TextOverflow text_overflow = TextOverflow::reject;
  /// The level of an `info` that no rule gives one; unset leaves it out.
  std::optional<Level> below_threshold;
  bool cancel_by_area = false;
  /// Sends the shapes along, for geo-fencing in the handset.
  bool warning_area_coordinates = false;
  Seconds repetition_period{60};

  /// Of what a gzip body unpacks to.
  std::size_t max_body_bytes = std::size_t{8} << 20;
  std::size_t max_xml_depth = 64;
  std::size_t max_infos = 64;
  std::size_t max_references = 1000;
  /// Of all shapes of a message; a circle counts one.
  std::size_t max_vertices = 200'000;
};

}  // namespace cbc::plan
