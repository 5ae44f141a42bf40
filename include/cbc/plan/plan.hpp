#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "cbc/base/cell_set.hpp"
#include "cbc/base/result.hpp"
#include "cbc/base/time.hpp"
#include "cbc/base/warning.hpp"
#include "cbc/geo/shape.hpp"

/// A CAP message in the terms of cell broadcast. Planning needs no knowledge of earlier messages, so it runs
/// beside the core; what depends on them (repeats, references, serials) is left for the core to decide.
namespace cbc::plan {

enum class MessageType : std::uint8_t { alert, update, cancel, link_test };
enum class Status : std::uint8_t { actual, exercise, system, test, draft };

/// An earlier message. `sender` is empty for a bare identifier.
struct Reference {
  std::string sender;
  std::string identifier;
};

struct Area {
  CellSet cells;
  /// Sent without lists. `cells` then holds every cell of the database, which may be none.
  bool whole_network = false;
  /// A GeoJSON geometry of the shapes; empty where there are none.
  std::string geojson;
  /// Null unless they make up the whole area.
  std::shared_ptr<const std::vector<geo::Shape>> shapes;
};

struct Timing {
  /// Unset for "at once".
  std::optional<WallTime> effective;
  std::optional<WallTime> expires;
  Seconds repetition_period{60};
  /// No request asks for more. 0 is no limit.
  std::uint16_t max_broadcasts = 0;
  bool operator==(const Timing&) const = default;
};

/// An `info` that is to be broadcast. In a partial Cancel only `language` and `area` are set.
struct Info {
  /// The tag as sent, or the first local language.
  std::string language;
  bool local_language = true;
  Level level{};
  std::uint16_t message_id = 0;
  /// As a handset shows it.
  std::string text;
  Payload payload;
  Timing timing;
  /// Unset in an Update for "the area it had", and in a partial Cancel for "everywhere".
  std::optional<Area> area;
  /// It has no coordinates, and inherits none with an area.
  bool never_fenced = false;
  /// The sender's wish, which is met if that pair is free.
  std::optional<std::uint16_t> serial_number;
};

struct Plan {
  MessageType type{};
  Status status{};
  std::string sender;
  std::string identifier;
  WallTime sent;
  std::vector<Reference> references;
  /// Equal for messages of the same content, however they are laid out or encoded.
  std::string digest;

  /// A Cancel that stops only the languages and areas of its `infos`.
  bool partial = false;
  /// Refused while another exclusive alert is live under the same message identifier.
  bool exclusive = false;
  /// In document order, without those that are left out.
  std::vector<Info> infos;
  std::vector<Notice> notices;
  /// Set for a client that is bound to an area. An `info` without an area may inherit no other cells.
  std::optional<CellSet> permitted_cells;

  /// Refuses the message unless it is a repeat of one already taken.
  std::optional<Error> fault;
  /// Set where no `info` is left, or one has no area: refuses an Alert, and an Update that is judged as one.
  /// For those it comes before `fault`.
  std::optional<Error> fault_if_new;
};

}  // namespace cbc::plan
