#include "cbc/base/alarm.hpp"

#include <array>

namespace cbc {
namespace {

struct KindRow {
  std::string_view name;
  Severity severity;
};

constexpr std::array<KindRow, kAlarmKindCount> kKinds{{
    {"broadcast_empty_area", Severity::major},
    {"not_scheduled", Severity::major},
    {"unknown_tracking_area", Severity::major},
    {"no_route", Severity::major},
    {"request_rejected", Severity::critical},
    {"response_timeout", Severity::major},
    {"stop_unconfirmed", Severity::major},
    {"cell_failure", Severity::major},
    {"peer_down", Severity::critical},
    {"protocol_error", Severity::minor},
    {"store_failure", Severity::critical},
    {"serials_exhausted", Severity::critical},
    {"alert_held", Severity::critical},
}};

}  // namespace

std::string_view to_string(AlarmKind kind) { return kKinds.at(static_cast<std::size_t>(kind)).name; }

Severity severity_of(AlarmKind kind) { return kKinds.at(static_cast<std::size_t>(kind)).severity; }

std::string_view to_string(Severity severity) {
  constexpr std::array<std::string_view, 3> kNames{"critical", "major", "minor"};
  return kNames.at(static_cast<std::size_t>(severity));
}

}  // namespace cbc
