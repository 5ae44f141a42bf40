find_package(GEOS REQUIRED)

cbc_module(geo
  SOURCES display.cpp earth.cpp geos.cpp index.cpp region.cpp shape.cpp touch.cpp winding.cpp wkt.cpp
  PUBLIC cbc::base
  PRIVATE GEOS::geos_c)
