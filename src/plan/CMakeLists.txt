# The shipped profiles are built in, so that their names work wherever the program is installed.
file(GLOB profiles CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/config/profiles/*.toml)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${profiles})
set(shipped "")
foreach(profile IN LISTS profiles)
  cmake_path(GET profile STEM name)
  file(READ ${profile} text)
  string(APPEND shipped "{\"${name}\", R\"toml(${text})toml\"},\n")
endforeach()
file(CONFIGURE OUTPUT shipped_profiles.inc CONTENT "@shipped@" @ONLY)

# Stands alone so that the configuration does not link the planner.
cbc_module(profile SOURCES profile.cpp PUBLIC cbc::config_reader PRIVATE cbc::cbs)
target_include_directories(cbc_profile PRIVATE ${CMAKE_CURRENT_BINARY_DIR})

cbc_module(plan
  SOURCES area.cpp broadcasts.cpp cancel.cpp coordinates.cpp
          etws.cpp gate.cpp geocodes.cpp level.cpp planner.cpp
          request.cpp shapes.cpp text.cpp timing.cpp
  PUBLIC cbc::base cbc::cells cbc::geocodes cbc::profile
  PRIVATE cbc::cap cbc::cbs cbc::fence cbc::geo)
