#pragma once

#include "cbc/http/message.hpp"
#include "cbc/sim/network.hpp"
#include "views.hpp"

namespace cbc::sim {

/// Answers one request to the control interface (docs/simulator.md). A faulty order changes nothing.
http::Response control(const http::Request& request, Network& network, const Servers& servers);

}  // namespace cbc::sim
