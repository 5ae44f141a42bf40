pkg_check_modules(NGHTTP2 REQUIRED IMPORTED_TARGET libnghttp2)

cbc_module(h2
  SOURCES client.cpp endpoint.cpp multipart.cpp server.cpp
  PUBLIC cbc::http
  PRIVATE PkgConfig::NGHTTP2 fmt::fmt)
