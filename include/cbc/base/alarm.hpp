#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "cbc/base/time.hpp"

namespace cbc {

enum class AlarmKind : std::uint8_t {
  broadcast_empty_area,
  not_scheduled,
  unknown_tracking_area,
  no_route,
  request_rejected,
  response_timeout,
  stop_unconfirmed,
  cell_failure,
  peer_down,
  protocol_error,
  store_failure,
  serials_exhausted,
  alert_held,
};
inline constexpr std::size_t kAlarmKindCount = 13;

enum class Severity : std::uint8_t { critical, major, minor };

std::string_view to_string(AlarmKind kind);
std::string_view to_string(Severity severity);
Severity severity_of(AlarmKind kind);

/// There is one alarm for each kind, alert and peer. The last two are empty where they do not apply.
struct AlarmKey {
  AlarmKind kind{};
  std::string alert;
  std::string peer;
  auto operator<=>(const AlarmKey&) const = default;
};

struct Alarm {
  AlarmKey key;
  /// Identities in their text form, or peer names.
  std::vector<std::string> objects;
  std::string detail;
  bool operator==(const Alarm&) const = default;
};

}  // namespace cbc
