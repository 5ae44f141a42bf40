find_package(OpenSSL REQUIRED)
pkg_check_modules(systemd REQUIRED IMPORTED_TARGET libsystemd)

cbc_module(service
  SOURCES cell_keeper.cpp centre.cpp event_json.cpp geocode_keeper.cpp notifier.cpp service.cpp storage.cpp urgency.cpp webhook.cpp
          fair_workers.cpp links.cpp machine.cpp refusals.cpp reload.cpp
          backups.cpp retention.cpp
  PUBLIC cbc::alarms cbc::cells cbc::config cbc::core cbc::geocodes cbc::io cbc::plan cbc::store cbc::trace
  PRIVATE Boost::json cbc::cap cbc::cbsp cbc::http cbc::namf_link cbc::policy cbc::sabp cbc::sbcap_link
          cbc::stream_link OpenSSL::Crypto PkgConfig::systemd spdlog::spdlog)
