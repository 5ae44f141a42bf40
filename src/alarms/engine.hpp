#pragma once

#include "cbc/alarms/snmp.hpp"

namespace cbc::alarms {

/// Our SNMP engine (RFC 3411 section 3.1.1), which is the authoritative one for SNMPv3 traps.
struct Engine {
  Bytes id;
  std::uint32_t boots = 0;
};

/// Sets up Net-SNMP so that it reads and writes no files and logs nothing. Counts a boot if `uses_v3`.
Engine start_engine(const SnmpOptions& options, bool uses_v3);

}  // namespace cbc::alarms
