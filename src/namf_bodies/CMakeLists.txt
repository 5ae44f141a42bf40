cbc_module(namf_bodies SOURCES member.cpp read.cpp write.cpp PUBLIC cbc::h2 PRIVATE Boost::json fmt::fmt)
