find_package(pugixml REQUIRED)

cbc_module(cap
  SOURCES digest.cpp encoding.cpp entities.cpp html.cpp message.cpp reader.cpp references.cpp wrapper.cpp xml.cpp
  PUBLIC cbc::base
  PRIVATE pugixml::pugixml)
