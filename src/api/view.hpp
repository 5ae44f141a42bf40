#pragma once

#include "call.hpp"
#include "cbc/geo/index.hpp"

/// What the routes share that answer for a person's view.
namespace cbc::api {

/// The parameter `bbox`, at most 360 degrees wide and with its east beyond its west.
std::optional<geo::Box> bbox_of(const Call& call);

/// Works out and serialises the answer beside the loop. `make` must not use the call.
void reply_view(const CallPtr& call, std::function<json::object()> make);

json::array notices_json(const std::vector<Notice>& notices);

}  // namespace cbc::api
