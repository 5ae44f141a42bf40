find_package(OpenSSL REQUIRED)

cbc_module(api
  SOURCES alert_json.cpp alert_routes.cpp call.cpp cell_routes.cpp event_routes.cpp router.cpp system_routes.cpp
  PUBLIC cbc::http cbc::service
  PRIVATE Boost::json OpenSSL::Crypto spdlog::spdlog)
