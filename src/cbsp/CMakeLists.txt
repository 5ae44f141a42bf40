cbc_module(cbsp SOURCES decode.cpp dialect.cpp encode.cpp protocol.cpp PUBLIC cbc::per)
