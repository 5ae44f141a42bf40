cbc_module(sabp SOURCES codec.cpp dialect.cpp ie_types.cpp PUBLIC cbc::per)
