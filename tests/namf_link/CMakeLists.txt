cbc_test(namf_link SOURCES inbox_test.cpp subscriptions_test.cpp transfers_test.cpp LIBRARIES cbc::namf_link)
