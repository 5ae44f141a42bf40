find_package(tomlplusplus REQUIRED)

cbc_module(config SOURCES config.cpp reader.cpp PUBLIC cbc::base PRIVATE tomlplusplus::tomlplusplus)
