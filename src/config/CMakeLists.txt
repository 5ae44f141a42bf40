find_package(OpenSSL REQUIRED)
find_package(tomlplusplus REQUIRED)

cbc_module(config
  SOURCES config.cpp reader.cpp
  PUBLIC cbc::base
  PRIVATE cbc::http OpenSSL::Crypto tomlplusplus::tomlplusplus)
