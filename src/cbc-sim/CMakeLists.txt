find_package(CLI11 REQUIRED)
find_package(tomlplusplus REQUIRED)

add_executable(cbc-sim
  amf_orders.cpp amf_server.cpp amf_view.cpp cell_file.cpp control.cpp controller_server.cpp controller_view.cpp
  fields.cpp main.cpp mme_server.cpp mme_view.cpp notifier.cpp order.cpp pdu_view.cpp
  peer_server.cpp radio_view.cpp scenario.cpp views.cpp)
target_link_libraries(cbc-sim PRIVATE
  cbc::sim cbc::h2 cbc::http cbc::sctp cbc::tcp Boost::json CLI11::CLI11 tomlplusplus::tomlplusplus)
