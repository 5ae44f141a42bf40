#pragma once

#include <map>

#include "request.hpp"

namespace cbc::plan {

/// An ETWS broadcast replaces whatever its cell was sending, so a cell gets one ETWS `info` of a message:
/// local languages first, then in document order. An `info` that is left without cells is removed. `infos`
/// are keyed by their index; those that keep an earlier area are not known here, and stay as they are.
void keep_one_etws_per_cell(const Request& request, std::map<std::size_t, Info>& infos, Plan& plan);

}  // namespace cbc::plan
