cbc_module(per SOURCES container.cpp pdu.cpp reader.cpp types.cpp writer.cpp PUBLIC cbc::base)
