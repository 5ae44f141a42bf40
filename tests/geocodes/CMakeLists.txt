cbc_test(geocodes SOURCES catalogue_test.cpp LIBRARIES cbc::geocodes)
