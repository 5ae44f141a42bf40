#pragma once

#include "cbc/base/result.hpp"
#include "cbc/cap/message.hpp"

namespace cbc::plan {

bool is_link_test(const cap::Message& message);

/// Whether a message other than a Cancel is meant for the public now.
Result<> check_gate(const cap::Message& message, WallTime now);

}  // namespace cbc::plan
