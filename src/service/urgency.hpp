#pragma once

#include <string_view>

#include "cbc/plan/settings.hpp"

namespace cbc::service {

/// Whether a CAP message looks like a Cancel, or a presidential, ETWS or whole-network alert. Only a guess
/// from its first octets, which decides no more than the order in which one client's messages are planned.
bool looks_urgent(std::string_view body, const plan::Profile& profile);

}  // namespace cbc::service
