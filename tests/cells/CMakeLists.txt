find_package(ZLIB REQUIRED)

cbc_test(cells SOURCES database_test.cpp import_test.cpp LIBRARIES cbc::cells ZLIB::ZLIB)
