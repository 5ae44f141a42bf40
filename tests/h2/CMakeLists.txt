cbc_test(h2 SOURCES bodies_test.cpp connection_test.cpp multipart_test.cpp
  LIBRARIES cbc::h2 cbc::namf_bodies GTest::gmock)
