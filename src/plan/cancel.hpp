#pragma once

#include "request.hpp"

namespace cbc::plan {

/// Plans a Cancel. Only a partial one can fail: what it cannot say exactly must not stop more.
Result<> plan_cancel(const Request& request, Plan& plan);

/// Whether a Cancel names languages and areas to stop. A `cbc:partial` that cannot be read counts as asking.
bool asks_for_part(const cap::Message& message, const Settings& settings);

}  // namespace cbc::plan
