cbc_module(namf SOURCES translate.cpp PUBLIC cbc::namf_bodies cbc::ngap)
cbc_module(namf_link SOURCES channel.cpp inbox.cpp link.cpp subscriptions.cpp transfers.cpp
  PUBLIC cbc::link cbc::namf cbc::h2 cbc::io PRIVATE spdlog::spdlog)
