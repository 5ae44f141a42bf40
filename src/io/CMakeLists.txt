cbc_module(io SOURCES loop.cpp PUBLIC cbc::base Boost::headers Threads::Threads)
