#pragma once

#include "client.hpp"

namespace cbc::ctl {

void print_alert_table(const JsonArray& alerts, Printer print = say);

/// With at most `most_nodes` base stations for each state that is not on air.
void print_alert(const Client& client, const Json& alert, std::size_t most_nodes);

/// The message that waits for approval.
void print_held(const Json& held, Printer print = say);

}  // namespace cbc::ctl
