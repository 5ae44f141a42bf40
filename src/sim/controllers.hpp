#pragma once

#include "cbc/sim/controller.hpp"

namespace cbc::sim {

std::unique_ptr<Controller> make_bsc(PeerSettings settings, Ran& ran);
std::unique_ptr<Controller> make_rnc(PeerSettings settings, Ran& ran);

}  // namespace cbc::sim
