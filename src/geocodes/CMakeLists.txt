find_package(ZLIB REQUIRED)

cbc_module(geocodes
  SOURCES catalogue.cpp geojson.cpp import.cpp outlines.cpp
  PUBLIC cbc::base cbc::geo
  PRIVATE Boost::json cbc::cells ZLIB::ZLIB)
