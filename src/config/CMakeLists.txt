find_package(OpenSSL REQUIRED)
find_package(tomlplusplus REQUIRED)

# Profiles are read with it too.
cbc_module(config_reader SOURCES reader.cpp PUBLIC cbc::base PRIVATE tomlplusplus::tomlplusplus)
cbc_module(config
  SOURCES client_policy.cpp config.cpp console.cpp monitoring.cpp peers.cpp
  PUBLIC cbc::base
  PRIVATE cbc::cap cbc::http cbc::policy cbc::profile cbc::tcp OpenSSL::Crypto)
