#pragma once

#include "client.hpp"

namespace cbc::ctl {

enum class Goal { on_air, stopped };

/// The cells in a state, summed over the alert's broadcasts. Those that an Update replaced count only as
/// `stopping`.
long cells_in(const Json& alert, std::string_view state);

/// The cell counts of the broadcast that fares worst. Languages share cells, so a sum would count them twice.
Json worst_counts(const Json& alert);

/// Reads the alert again until the network has had its say, or until `deadline`.
Exit await_outcome(const Client& client, Json& alert, Goal goal, const Waiting& wait, SteadyTime deadline);
SteadyTime deadline_of(const Waiting& wait);

}  // namespace cbc::ctl
