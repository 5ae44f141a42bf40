cbc_test(sim SOURCES sim_test.cpp LIBRARIES cbc::sim)
