cbc_module(per
  SOURCES area_types.cpp areas.cpp container.cpp payload.cpp pdu.cpp protocol.cpp reader.cpp types.cpp writer.cpp
  PUBLIC cbc::base)
