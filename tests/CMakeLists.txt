find_package(GTest REQUIRED)
find_package(rapidcheck REQUIRED)

# Test code is not optimised, to save build time. Tests run from the top of the checkout.
add_compile_options(-O0)
add_library(cbc_test_main OBJECT main.cpp)
target_link_libraries(cbc_test_main PUBLIC GTest::gtest)

# cbc_test(NAME SOURCES ... LIBRARIES ...) makes the program NAME_test, which is one CTest test.
function(cbc_test name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;LIBRARIES")
  add_executable(${name}_test ${arg_SOURCES})
  set_target_properties(${name}_test PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR}/test-bin)
  target_include_directories(${name}_test PRIVATE ${PROJECT_SOURCE_DIR}/tests)
  target_link_libraries(${name}_test PRIVATE cbc_test_main rapidcheck ${arg_LIBRARIES})
  add_test(NAME ${name} COMMAND ${name}_test WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
  set_tests_properties(${name} PROPERTIES TIMEOUT 300)
endfunction()

cbc_add_subdirectories(${CMAKE_CURRENT_SOURCE_DIR})
