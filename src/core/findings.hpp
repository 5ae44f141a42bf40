#pragma once

#include <map>

#include "delivery.hpp"

namespace cbc::core {

/// One alarm for each kind and peer, over all broadcasts of the alert, with its objects as text.
std::map<AlarmKey, Alarm> spell_out(const std::string& alert, const std::vector<Finding>& findings,
                                    const cells::Table& table);

bool has_new_objects(const Alarm& alarm, const Alarm& before);

}  // namespace cbc::core
