cbc_test(cbs SOURCES cbs_test.cpp LIBRARIES cbc::cbs)
