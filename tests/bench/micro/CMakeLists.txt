find_package(benchmark QUIET)
if(NOT benchmark_FOUND)
  return()
endif()
find_package(GEOS REQUIRED)

cbc_bench(micro SOURCES choice.cpp codec.cpp main.cpp
  LIBRARIES cbc::cells cbc::ngap cbc::sbcap benchmark::benchmark GEOS::geos_c)
