pkg_check_modules(usrsctp REQUIRED IMPORTED_TARGET GLOBAL usrsctp)

cbc_module(sctp
  SOURCES connection.cpp descriptor.cpp kernel.cpp sctp.cpp udp.cpp udp_path.cpp
  PUBLIC cbc::io
  PRIVATE PkgConfig::usrsctp sctp)
