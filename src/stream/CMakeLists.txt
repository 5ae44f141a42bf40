cbc_module(stream SOURCES answers.cpp session.cpp tally.cpp PUBLIC cbc::base PRIVATE cbc::link)
cbc_module(stream_link SOURCES door.cpp link.cpp PUBLIC cbc::stream cbc::tcp PRIVATE spdlog::spdlog)
