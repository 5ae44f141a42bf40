# Also the seeds of the fuzz targets.
add_library(stream_samples STATIC samples.cpp)
target_include_directories(stream_samples PUBLIC ${PROJECT_SOURCE_DIR}/tests)
target_link_libraries(stream_samples PUBLIC cbc::bmc cbc::cbs cbc::cbsp cbc::sabp)

cbc_test(stream SOURCES codecs_test.cpp session_test.cpp LIBRARIES stream_samples cbc::stream)
