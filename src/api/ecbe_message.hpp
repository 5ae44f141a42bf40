#pragma once

#include <string_view>

#include "cbc/plan/plan.hpp"

namespace cbc::api {

/// A message of OsmoCBC's interface as an alert for the whole network, whose cells are `cells`. Fails with
/// `invalid_message` and the field at fault.
Result<plan::Plan> plan_ecbe(std::string_view body, const CellSet& cells, WallTime now);

}  // namespace cbc::api
