cbc_test(alarms SOURCES alarms_test.cpp LIBRARIES cbc::alarms spdlog::spdlog GTest::gmock)

add_test(NAME mib COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/check-mib WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
