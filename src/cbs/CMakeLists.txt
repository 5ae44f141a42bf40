cbc_module(cbs
  SOURCES alphabet.cpp content.cpp identifier.cpp pages.cpp
  PUBLIC cbc::base)
