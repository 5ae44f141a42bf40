# Also the seeds of the fuzz target.
add_library(ngap_samples STATIC samples.cpp)
target_include_directories(ngap_samples PUBLIC ${PROJECT_SOURCE_DIR}/tests)
target_link_libraries(ngap_samples PUBLIC cbc::ngap)

cbc_test(ngap SOURCES codec_test.cpp translate_test.cpp LIBRARIES ngap_samples)
