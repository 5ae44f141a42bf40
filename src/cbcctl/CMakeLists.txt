find_package(CLI11 REQUIRED)
find_package(CURL 7.85 REQUIRED)
find_package(OpenSSL REQUIRED)
find_package(pugixml REQUIRED)

foreach(shell bash fish zsh)
  file(READ shells/cbcctl.${shell} ${shell})
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS shells/cbcctl.${shell})
endforeach()
file(CONFIGURE OUTPUT shells.inc @ONLY CONTENT
  [[{"bash", R"shell(@bash@)shell"}, {"fish", R"shell(@fish@)shell"}, {"zsh", R"shell(@zsh@)shell"}]])

add_executable(cbcctl
  alert_commands.cpp alert_view.cpp cell_commands.cpp client.cpp completion.cpp compose.cpp files.cpp json.cpp main.cpp
  outcome.cpp peer_commands.cpp system_commands.cpp terminal.cpp tree.cpp watch.cpp)
# CLI11 takes as long to compile as the rest, so its users are a unit of their own. Nothing here needs speed.
set_target_properties(cbcctl PROPERTIES UNITY_BUILD_MODE GROUP)
set_source_files_properties(completion.cpp main.cpp tree.cpp PROPERTIES UNITY_GROUP parser)
set_source_files_properties(
  alert_commands.cpp alert_view.cpp cell_commands.cpp client.cpp compose.cpp files.cpp json.cpp outcome.cpp
  peer_commands.cpp system_commands.cpp terminal.cpp watch.cpp PROPERTIES UNITY_GROUP commands)
target_compile_options(cbcctl PRIVATE -O0)
target_compile_definitions(cbcctl PRIVATE CBC_VERSION="${PROJECT_VERSION}")
target_include_directories(cbcctl PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(cbcctl PRIVATE
  cbc::base Boost::json CLI11::CLI11 CURL::libcurl OpenSSL::Crypto pugixml::pugixml)
