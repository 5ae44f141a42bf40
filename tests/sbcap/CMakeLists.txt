cbc_test(sbcap SOURCES codec_test.cpp translate_test.cpp tshark_test.cpp vectors.cpp
  LIBRARIES cbc::sbcap Boost::json)
cbc_test(sbcap_link SOURCES link_test.cpp turns_test.cpp unsent_test.cpp LIBRARIES cbc::sbcap_link)
