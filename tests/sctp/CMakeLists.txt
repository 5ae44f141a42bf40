add_executable(sctp_foreign_peer foreign_peer.cpp)
set_target_properties(sctp_foreign_peer PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR}/test-bin)
target_link_libraries(sctp_foreign_peer PRIVATE PkgConfig::usrsctp)

cbc_test(sctp SOURCES sctp_test.cpp LIBRARIES cbc::sctp sctp)
add_dependencies(sctp_test sctp_foreign_peer)

# Where the host has no SCTP, the test above skips the kernel's cases and this one runs them.
add_test(NAME sctp_kernel
  COMMAND sh -c [[test -e /proc/net/sctp || set -- scripts/with-sctp "$@"; exec "$@"]] sh
          env CBC_NEED_KERNEL_SCTP=1 $<TARGET_FILE:sctp_test> --gtest_filter=*kernel*
  WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
# User-Mode Linux has no room for a sanitizer's shadow memory.
set_tests_properties(sctp_kernel PROPERTIES TIMEOUT 300 LABELS unsanitized)
