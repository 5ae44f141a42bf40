cbc_test(per SOURCES per_test.cpp LIBRARIES cbc::per)
