cbc_test(cap SOURCES cap_test.cpp LIBRARIES cbc::cap)
