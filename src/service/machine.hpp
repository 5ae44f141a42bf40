#pragma once

#include "cbc/config/config.hpp"

namespace cbc::service {

/// Refuses a transport that this machine lacks, and keeps requests and connections within what it can do.
Result<> fit_to_machine(config::Config& config);

}  // namespace cbc::service
