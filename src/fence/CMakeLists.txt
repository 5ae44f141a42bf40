find_package(GEOS REQUIRED)

cbc_module(fence
  SOURCES circle.cpp coding.cpp fence.cpp merge.cpp outline.cpp reduce.cpp
  PUBLIC cbc::geo
  PRIVATE GEOS::geos_c)
# It shares geo's internals, so that a ring means the same for the fence as for the choice of cells.
target_include_directories(cbc_fence PRIVATE ${PROJECT_SOURCE_DIR}/src)
