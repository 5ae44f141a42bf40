#pragma once

#include "call.hpp"

namespace cbc::api {

/// Answers with the events that pass `filter`, and all later ones, as server-sent events. `opening` is sent
/// before them.
void stream_events(const Call& call, store::EventFilter filter, std::string opening);

}  // namespace cbc::api
