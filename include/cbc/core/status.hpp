#pragma once

#include <array>
#include <memory>
#include <string>
#include <vector>

#include "cbc/cells/table.hpp"
#include "cbc/core/alert.hpp"
#include "cbc/core/progress.hpp"

/// What the core tells of an alert. All of it is derived from the alert and its progress.
namespace cbc::core {

enum class CellState : std::uint8_t { pending, accepted, broadcasting, failed, uncertain, stopping, stopped };
inline constexpr std::size_t kCellStateCount = 7;

enum class FailureReason : std::uint8_t {
  empty_area,
  not_scheduled,
  unknown_tracking_area,
  rejected,
  cell_failure,
  displaced,
  peer_down,
  no_route,
};
inline constexpr std::size_t kFailureReasonCount = 8;

enum class AlertState : std::uint8_t {
  held,
  suspended,
  scheduled,
  starting,
  active,
  partial,
  uncertain,
  failed,
  stopping,
  stopped,
  expired,
};
inline constexpr std::size_t kAlertStateCount = 11;

constexpr bool has_ended(AlertState state) { return state >= AlertState::stopped; }

std::string_view to_string(CellState state);
std::string_view to_string(FailureReason reason);
std::string_view to_string(AlertState state);
std::string_view to_string(PeerState state);

/// Each cell of a broadcast is in exactly one state, and each failed one has exactly one reason.
struct CellStates {
  std::array<CellSet, kCellStateCount> by_state;
  std::array<CellSet, kFailureReasonCount> by_reason;
  /// Of those failed and stopping cells for which a BSC or an RNC gave one.
  Causes causes;

  CellSet& operator[](CellState state) { return by_state[static_cast<std::size_t>(state)]; }
  const CellSet& operator[](CellState state) const { return by_state[static_cast<std::size_t>(state)]; }
  CellSet& operator[](FailureReason reason) { return by_reason[static_cast<std::size_t>(reason)]; }
  const CellSet& operator[](FailureReason reason) const {
    return by_reason[static_cast<std::size_t>(reason)];
  }
};

struct PeerStatus {
  std::string name;
  PeerState state{};
  /// The protocol's cause in its latest response.
  std::string cause;
  /// Of a refusal, with the IEs that it named.
  std::string detail;
};

/// No list of nodes or objects is longer than this; the counts are always whole.
inline constexpr std::size_t kMaxListedObjects = 10000;

inline constexpr std::size_t kRadioCount = 4;
/// By CellState.
using CellCounts = std::array<std::size_t, kCellStateCount>;
/// By Radio.
using RadioCounts = std::array<CellCounts, kRadioCount>;

struct BroadcastStatus {
  Broadcast broadcast;
  CellStates cells;
  RadioCounts radios{};
  std::vector<NodeId> failed_nodes;
  std::vector<PeerStatus> peers;
};

struct AlertStatus {
  std::shared_ptr<const Alert> alert;
  AlertState state{};
  /// No cell is pending or stopping, unless it waits for its start.
  bool settled = false;
  std::vector<BroadcastStatus> broadcasts;
  /// Replaced by an Update, and not yet stopped.
  std::vector<BroadcastStatus> ending;
};

/// Over the alerts that have not ended.
struct Totals {
  std::array<std::size_t, kAlertStateCount> alerts{};
  RadioCounts cells{};
};

}  // namespace cbc::core
