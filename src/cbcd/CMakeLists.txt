find_package(CLI11 REQUIRED)

add_executable(cbcd main.cpp)
target_link_libraries(cbcd PRIVATE cbc::api CLI11::CLI11 spdlog::spdlog)
target_compile_definitions(cbcd PRIVATE CBC_VERSION="${PROJECT_VERSION}")
# Only start-up is in this file, and optimising CLI11 is slow.
set_source_files_properties(main.cpp PROPERTIES COMPILE_OPTIONS -O0)
