#include "cbc/core/status.hpp"

namespace cbc::core {

WallTime Held::expires() const {
  WallTime latest;
  for (const plan::Info& info : infos)
    latest = std::max(latest, info.timing.expires.value_or(WallTime::max()));
  return latest;
}

std::string_view to_string(CellState state) {
  constexpr std::array<std::string_view, kCellStateCount> kNames{
      "pending", "accepted", "broadcasting", "failed", "uncertain", "stopping", "stopped"};
  return kNames.at(static_cast<std::size_t>(state));
}

std::string_view to_string(FailureReason reason) {
  constexpr std::array<std::string_view, kFailureReasonCount> kNames{
      "empty_area", "not_scheduled", "unknown_tracking_area", "rejected", "cell_failure", "displaced",
      "peer_down",  "no_route"};
  return kNames.at(static_cast<std::size_t>(reason));
}

std::string_view to_string(AlertState state) {
  constexpr std::array<std::string_view, kAlertStateCount> kNames{
      "held",      "suspended", "scheduled", "starting", "active", "partial",
      "uncertain", "failed",    "stopping",  "stopped",  "expired"};
  return kNames.at(static_cast<std::size_t>(state));
}

std::string_view to_string(PeerState state) {
  constexpr std::array<std::string_view, 6> kNames{"pending",   "accepted", "rejected",
                                                   "uncertain", "stopping", "stopped"};
  return kNames.at(static_cast<std::size_t>(state));
}

}  // namespace cbc::core
