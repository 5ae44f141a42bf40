cbc_test(plan SOURCES area_test.cpp corpus_test.cpp planner_test.cpp LIBRARIES cbc::plan Boost::json)
