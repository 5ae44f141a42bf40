cbc_module(sbcap SOURCES codec.cpp describe.cpp ie_types.cpp translate.cpp PUBLIC cbc::per)
cbc_module(sbcap_link SOURCES link.cpp PUBLIC cbc::link cbc::sbcap cbc::sctp cbc::io PRIVATE spdlog::spdlog)
