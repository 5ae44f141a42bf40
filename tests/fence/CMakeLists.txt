cbc_test(fence SOURCES fence_test.cpp LIBRARIES cbc::fence cbc::sim)
