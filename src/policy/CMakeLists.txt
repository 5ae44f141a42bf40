cbc_module(policy SOURCES policy.cpp PUBLIC cbc::base cbc::geo PRIVATE cbc::cells cbc::geocodes)
