#pragma once

#include <vector>

#include "cbc/sim/mme.hpp"

namespace cbc::sim {

// The eNBs' answers to a request, cut into as many indications as the lists' limits need; none if no eNB
// answered.
std::vector<sbcap::Message> indications(const sbcap::WriteReplaceRequest& request, const Report& report,
                                        const Topology& topology, const MmeTraits& traits);
std::vector<sbcap::Message> indications(const sbcap::StopRequest& request, const Report& report,
                                        const Topology& topology, const MmeTraits& traits);

}  // namespace cbc::sim
