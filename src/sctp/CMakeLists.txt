pkg_check_modules(usrsctp REQUIRED IMPORTED_TARGET GLOBAL usrsctp)

cbc_module(sctp
  SOURCES connection.cpp descriptor.cpp kernel.cpp sctp.cpp udp.cpp udp_path.cpp
  PUBLIC cbc::io
  PRIVATE PkgConfig::usrsctp sctp)
# The kernel's header and usrsctp's declare the same names.
set_source_files_properties(kernel.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
