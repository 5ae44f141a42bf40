pkg_check_modules(netsnmp REQUIRED IMPORTED_TARGET netsnmp)
pkg_check_modules(prometheus REQUIRED IMPORTED_TARGET prometheus-cpp-core)

cbc_module(alarms
  SOURCES board.cpp metrics.cpp snmp.cpp text.cpp
  PUBLIC cbc::io
  PRIVATE PkgConfig::netsnmp PkgConfig::prometheus spdlog::spdlog)
