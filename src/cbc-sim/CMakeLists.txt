find_package(CLI11 REQUIRED)
find_package(tomlplusplus REQUIRED)

add_executable(cbc-sim
  cell_file.cpp control.cpp fields.cpp main.cpp mme_server.cpp order.cpp pdu_view.cpp radio_view.cpp
  scenario.cpp views.cpp)
target_link_libraries(cbc-sim PRIVATE
  cbc::sim cbc::http cbc::sctp Boost::json CLI11::CLI11 tomlplusplus::tomlplusplus)
