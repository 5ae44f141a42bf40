#pragma once

#include <string_view>

#include "cbc/plan/settings.hpp"

namespace cbc::service {

/// Highest for a Cancel and a presidential or ETWS alert, then for wide alerts by severity and extent, and 0
/// for the rest. Only a cheap guess, which decides no more than the order in which one client's messages are
/// planned.
unsigned guess_urgency(std::string_view body, const plan::Profile& profile);

}  // namespace cbc::service
