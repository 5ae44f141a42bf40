find_package(ZLIB REQUIRED)

cbc_test(fuzz SOURCES replay_test.cpp target.cpp LIBRARIES cbc::base ZLIB::ZLIB)
# Without CBC_FUZZ nothing links it, but the compiler and clang-tidy see it.
add_library(fuzz_entry OBJECT entry.cpp)
target_link_libraries(fuzz_entry PUBLIC cbc::base ZLIB::ZLIB)

# cbc_fuzz(NAME LIBRARIES...) adds NAME.cpp to fuzz_test, and with CBC_FUZZ makes the program fuzz_NAME.
function(cbc_fuzz name)
  target_sources(fuzz_test PRIVATE ${name}.cpp)
  target_link_libraries(fuzz_test PRIVATE ${ARGN})
  if(CBC_FUZZ)
    add_executable(fuzz_${name} ${name}.cpp target.cpp)
    target_link_libraries(fuzz_${name} PRIVATE fuzz_entry ${ARGN})
    target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
  endif()
endfunction()

cbc_fuzz(bmc stream_samples)
cbc_fuzz(cap cbc::plan cbc::sim)
cbc_fuzz(cbsp stream_samples cbc::stream)
cbc_fuzz(cells cbc::cells)
cbc_fuzz(multipart cbc::h2)
cbc_fuzz(namf cbc::namf)
cbc_fuzz(ngap ngap_samples)
cbc_fuzz(pages cbc::cbs cbc::sim)
cbc_fuzz(sabp stream_samples cbc::stream)
cbc_fuzz(sbcap cbc::sbcap)
