find_package(GEOS REQUIRED)

cbc_test(geo SOURCES choice_test.cpp shape_test.cpp LIBRARIES cbc::geo GEOS::geos_c)
