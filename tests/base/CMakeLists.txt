cbc_test(base SOURCES base_test.cpp LIBRARIES cbc::base)
