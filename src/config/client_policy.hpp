#pragma once

#include "cbc/config/config.hpp"
#include "cbc/config/reader.hpp"

namespace cbc::config {

/// Reads the keys of a `[[client]]` that bound what it may broadcast, and the files that they name.
std::shared_ptr<const policy::Policy> read_policy(Table& table, const std::vector<Plmn>& plmns);

}  // namespace cbc::config
