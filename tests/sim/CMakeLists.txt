cbc_test(sim SOURCES amf_test.cpp sim_test.cpp LIBRARIES cbc::sim)
