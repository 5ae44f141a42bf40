cbc_module(sbcap SOURCES codec.cpp describe.cpp diagnose.cpp ie_types.cpp translate.cpp PUBLIC cbc::per)
if(TARGET cbc::sctp OR EXISTS ${PROJECT_SOURCE_DIR}/src/sctp/CMakeLists.txt)
cbc_module(sbcap_link SOURCES link.cpp PUBLIC cbc::sbcap cbc::sctp cbc::io PRIVATE spdlog::spdlog)
endif()
