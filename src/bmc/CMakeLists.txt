cbc_module(bmc SOURCES codec.cpp PUBLIC cbc::base PRIVATE cbc::per)
