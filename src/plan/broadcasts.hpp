#pragma once

#include "request.hpp"

namespace cbc::plan {

/// Plans the `info`s of an Alert or Update that has passed the gate. A failure refuses the message.
Result<> plan_broadcasts(const Request& request, Plan& plan);

}  // namespace cbc::plan
