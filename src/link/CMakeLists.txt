cbc_module(link SOURCES turns.cpp unsent.cpp PUBLIC cbc::base cbc::io)
