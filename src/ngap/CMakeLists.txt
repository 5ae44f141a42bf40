cbc_module(ngap SOURCES codec.cpp ie_types.cpp translate.cpp PUBLIC cbc::per)
