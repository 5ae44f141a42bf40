#pragma once

#include "cbc/config/config.hpp"
#include "cbc/config/reader.hpp"

namespace cbc::config {

/// After `[store]`, beside whose file SNMPv3 keeps its own.
void read_snmp(Config& config, Table& table);
void read_trace(Config& config, Table& table);

}  // namespace cbc::config
