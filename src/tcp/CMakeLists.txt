cbc_module(tcp SOURCES tcp.cpp PUBLIC cbc::io)
