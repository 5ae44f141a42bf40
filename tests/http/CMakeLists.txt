cbc_test(http SOURCES http_test.cpp LIBRARIES cbc::http GTest::gmock)
