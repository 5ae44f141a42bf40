find_package(OpenSSL REQUIRED)

cbc_module(api
  SOURCES alert_json.cpp alert_routes.cpp approval_routes.cpp
          call.cpp cap_reply.cpp cell_routes.cpp document_routes.cpp
          event_routes.cpp event_stream.cpp geocode_routes.cpp router.cpp system_routes.cpp
          alert_cells.cpp map_routes.cpp node_routes.cpp page_routes.cpp peer_routes.cpp session_routes.cpp view.cpp
          authentication.cpp console_routes.cpp quota.cpp
          backup_routes.cpp ecbe_message.cpp ecbe_routes.cpp
  PUBLIC cbc::http cbc::service
  PRIVATE Boost::json cbc::cbs cbc::console cbc::policy OpenSSL::Crypto spdlog::spdlog)
target_compile_definitions(cbc_api PRIVATE CBC_VERSION="${PROJECT_VERSION}")
