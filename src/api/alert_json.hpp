#pragma once

#include "call.hpp"

namespace cbc::api {

json::object to_json(const core::AlertStatus& status);

/// One item of an alert's `/cells`.
json::object to_json(const core::BroadcastStatus& broadcast, CellIndex cell, const cells::Table& table);

}  // namespace cbc::api
