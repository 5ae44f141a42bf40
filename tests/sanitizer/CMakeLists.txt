add_executable(sanitizer_canary canary.cpp)
set_target_properties(sanitizer_canary PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR}/test-bin)
target_link_libraries(sanitizer_canary PRIVATE Threads::Threads)
