cbc_module(service
  SOURCES cell_keeper.cpp centre.cpp service.cpp storage.cpp
  PUBLIC cbc::alarms cbc::cells cbc::config cbc::core cbc::io cbc::plan cbc::store
  PRIVATE cbc::sbcap_link spdlog::spdlog)
