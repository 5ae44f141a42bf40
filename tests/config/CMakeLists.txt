cbc_test(config SOURCES config_test.cpp LIBRARIES cbc::config)
