find_package(CLI11 REQUIRED)

add_executable(cbcd main.cpp)
target_link_libraries(cbcd PRIVATE cbc::api CLI11::CLI11 spdlog::spdlog)
target_compile_definitions(cbcd PRIVATE CBC_VERSION="${PROJECT_VERSION}")
