#pragma once

#include "cbc/config/config.hpp"
#include "cbc/config/reader.hpp"

namespace cbc::config {

void read_console(Config& config, Table& table);

}  // namespace cbc::config
