#pragma once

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

/// Gives `level` to an `info` whose `field` holds `value`, in any letter case.
struct LevelRule {
  Field field;
  std::string value;
  Level level{};
};

/// How one country or feed fills in its CAP.
struct Profile {
  /// The first that applies wins. They come after `cbc:level` and before severity, urgency and certainty.
  std::vector<LevelRule> level_rules;
  /// The first entry that yields a text wins. The fields of one entry are joined by line breaks.
  std::vector<std::vector<Field>> text_order;
  /// False sends DCS 0x0F and 0x48 in place of 0x10 and 0x11.
  bool language_prefix = true;
  /// Limits of the Warning Area Coordinates, where a circle counts one point. 0 leaves only that of the IE.
  std::size_t max_shapes = 0;
  std::size_t max_points = 0;
};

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

  std::size_t max_xml_depth = 64;
  std::size_t max_infos = 64;
  std::size_t max_references = 1000;
  /// Of all shapes of a message; a circle counts one.
  std::size_t max_vertices = 200'000;
};

}  // namespace cbc::plan
