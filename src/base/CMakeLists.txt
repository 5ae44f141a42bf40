find_package(OpenSSL REQUIRED)
find_package(roaring REQUIRED)
find_package(tl-expected REQUIRED)

cbc_module(base
  SOURCES alarm.cpp bytes.cpp cell_set.cpp identity.cpp text.cpp time.cpp warning.cpp
  PUBLIC tl::expected fmt::fmt
  PRIVATE roaring::roaring OpenSSL::Crypto)
