find_package(SQLite3 REQUIRED)

cbc_test(store SOURCES store_test.cpp LIBRARIES cbc::store SQLite::SQLite3)
