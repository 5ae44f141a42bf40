#pragma once

#include <array>
#include <compare>
#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

/// The parts of a warning message that every radio shares (TS 23.041 section 9).
namespace cbc {

/// The level of an alert, as `cbc:level` names it.
enum class Level : std::uint8_t {
  presidential,
  extreme,
  severe,
  amber,
  monthly_test,
  exercise,
  operator_defined,  ///< Written `operator`.
  public_safety,
  state_local_test,
  info,
  etws_earthquake,
  etws_tsunami,
  etws_earthquake_tsunami,
  etws_test,
  etws_other,
};
inline constexpr std::size_t kLevelCount = 15;

std::string_view to_string(Level level);
/// In any letter case.
std::optional<Level> parse_level(std::string_view name);
constexpr bool is_etws(Level level) { return level >= Level::etws_earthquake; }

enum class GeographicalScope : std::uint8_t { cell_immediate, plmn, tracking_area, cell };

/// What the network knows a broadcast by.
struct MessageKey {
  std::uint16_t message_id = 0;
  std::uint16_t serial_number = 0;
  auto operator<=>(const MessageKey&) const = default;
};

/// One page of content: 82 octets with their padding, and how many of them are useful.
struct Page {
  std::array<std::uint8_t, 82> octets{};
  std::uint8_t length = 0;
  bool operator==(const Page&) const = default;
};

/// The ETWS primary notification.
struct WarningType {
  std::uint8_t type = 0;
  bool user_alert = true;
  bool popup = true;
  bool operator==(const WarningType&) const = default;
};

/// What goes on air.
struct Payload {
  std::uint8_t dcs = 0;
  /// Empty for an ETWS primary notification alone.
  std::vector<Page> pages;
  /// Set for ETWS and only then.
  std::optional<WarningType> warning_type;
  /// Warning Area Coordinates, encoded; empty for none.
  std::vector<std::uint8_t> coordinates;
  bool operator==(const Payload&) const = default;
};

}  // namespace cbc
