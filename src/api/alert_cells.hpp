#pragma once

#include "call.hpp"

namespace cbc::api {

/// The alert that the path names, with only the broadcasts that `message_id` and `serial_number` choose.
struct ChosenBroadcasts {
  /// If there is no such alert or broadcast, the call has been refused.
  static std::optional<ChosenBroadcasts> of(const Call& call);

  /// Each cell once, at its worst state. Of a replaced broadcast only the cells count that have yet to stop.
  core::CellStates worst_states() const;

  std::vector<core::BroadcastStatus> broadcasts;
  std::vector<core::BroadcastStatus> ending;
  /// The areas of a message that waits for approval.
  std::vector<CellSet> held;
};

/// Empty unless the cell has failed.
std::string_view reason_of(const core::CellStates& states, CellIndex cell);

}  // namespace cbc::api
