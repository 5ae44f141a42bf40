# The programs of scripts/bench. Unlike the tests they are optimised.
get_directory_property(options COMPILE_OPTIONS)
list(REMOVE_ITEM options -O0)
set_directory_properties(PROPERTIES COMPILE_OPTIONS "${options}")

# cbc_bench(NAME SOURCES ... LIBRARIES ...) makes build/bench-bin/bench-NAME.
function(cbc_bench name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;LIBRARIES")
  add_executable(bench-${name} ${arg_SOURCES})
  set_target_properties(bench-${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR}/bench-bin)
  target_link_libraries(bench-${name} PRIVATE fmt::fmt ${arg_LIBRARIES})
endfunction()

pkg_check_modules(NGHTTP2 REQUIRED IMPORTED_TARGET libnghttp2)
cbc_bench(rig
  SOURCES amfs.cpp flawed.cpp floor.cpp load.cpp mmes.cpp outlet.cpp recorder.cpp rig.cpp
  LIBRARIES cbc::h2 cbc::namf_bodies cbc::ngap cbc::sbcap cbc::sctp PkgConfig::NGHTTP2)
add_subdirectory(micro)
