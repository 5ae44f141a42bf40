#pragma once

#include "call.hpp"

namespace cbc::api {

/// The message that can still be approved, if there is one.
const core::Held* waiting_message(const core::AlertStatus& status);

json::object to_json(const core::AlertStatus& status);
/// With the pages of each broadcast as they go on air.
json::object to_dry_run_json(const core::AlertStatus& status);

/// One item of an alert's `/cells`.
json::object to_json(const core::BroadcastStatus& broadcast, CellIndex cell, const cells::Table& table);

}  // namespace cbc::api
