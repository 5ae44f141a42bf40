#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "cbc/base/time.hpp"

/// A message of the Common Alerting Protocol (OASIS CAP 1.2 section 3.2). Text is UTF-8 and trimmed; an
/// absent element is empty. What only some messages need (shapes, the times of an `info`) stays text, so
/// that a fault in it cannot refuse a message that does not use it.
namespace cbc::cap {

enum class Status : std::uint8_t { actual, exercise, system, test, draft };
enum class MessageType : std::uint8_t { alert, update, cancel, ack, error };
enum class Severity : std::uint8_t { extreme, severe, moderate, minor, unknown };
enum class Urgency : std::uint8_t { immediate, expected, future, past, unknown };
enum class Certainty : std::uint8_t { observed, likely, possible, unlikely, unknown };

/// As CAP spells them.
std::string_view to_string(Status status);
std::string_view to_string(MessageType type);
std::string_view to_string(Severity severity);
std::string_view to_string(Urgency urgency);
std::string_view to_string(Certainty certainty);

struct NamedValue {
  std::string name;
  std::string value;
  bool operator==(const NamedValue&) const = default;
};
using NamedValues = std::vector<NamedValue>;

/// The values under `name` that are not empty. Names match in any letter case.
std::vector<std::string_view> values_of(const NamedValues& values, std::string_view name);

struct Area {
  std::vector<std::string> polygons;
  std::vector<std::string> circles;
  NamedValues geocodes;
};

struct Info {
  std::string language;
  Severity severity = Severity::unknown;
  Urgency urgency = Urgency::unknown;
  Certainty certainty = Certainty::unknown;
  std::string effective;
  std::string expires;
  /// Every simple element by its name, such as `event` and `instruction`, for profiles to choose from.
  NamedValues elements;
  NamedValues parameters;
  NamedValues event_codes;
  std::vector<Area> areas;
};

/// `sender` is empty for a bare identifier.
struct Reference {
  std::string sender;
  std::string identifier;
  bool operator==(const Reference&) const = default;
};

struct Message {
  std::string identifier;
  std::string sender;
  WallTime sent;
  Status status{};
  MessageType type{};
  std::string scope;
  std::vector<Reference> references;
  std::vector<Info> infos;
  /// Names the first area, shape or geocode that stands where CAP has none, and so was not read.
  std::string misplaced_area;
  /// SHA-256 of the content: without layout, encoding, prefixes, signatures and the order of unlike elements.
  std::string digest;
};

}  // namespace cbc::cap
