find_package(OpenSSL REQUIRED)

cbc_module(http
  SOURCES client.cpp message.cpp parser.cpp server.cpp session.cpp tls.cpp wire.cpp
  PUBLIC cbc::io
  PRIVATE Boost::url OpenSSL::SSL spdlog::spdlog)
