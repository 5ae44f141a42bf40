cbc_module(trace SOURCES pcap.cpp trace.cpp PUBLIC cbc::base PRIVATE Boost::headers cbc::io spdlog::spdlog)
