pkg_check_modules(netsnmp REQUIRED IMPORTED_TARGET netsnmp)
pkg_check_modules(prometheus REQUIRED IMPORTED_TARGET prometheus-cpp-core)
# Its pkg-config file would also link all of snmpd's MIB modules.
find_library(NETSNMP_AGENT netsnmpagent REQUIRED)

cbc_module(alarms
  SOURCES board.cpp engine.cpp log.cpp metrics.cpp mib.cpp receiver.cpp snmp.cpp subagent.cpp text.cpp
  PUBLIC cbc::io
  PRIVATE ${NETSNMP_AGENT} PkgConfig::netsnmp PkgConfig::prometheus spdlog::spdlog Threads::Threads)
