find_package(OpenSSL REQUIRED)
find_package(roaring REQUIRED)
find_package(tl-expected REQUIRED)
find_package(ZLIB REQUIRED)

cbc_module(base
  SOURCES alarm.cpp bytes.cpp cell_bits.cpp cell_set.cpp gzip.cpp identity.cpp place.cpp text.cpp time.cpp warning.cpp
  PUBLIC tl::expected fmt::fmt
  PRIVATE roaring::roaring OpenSSL::Crypto ZLIB::ZLIB)
