find_package(OpenSSL REQUIRED)
find_package(pugixml REQUIRED)
pkg_check_modules(xmlsec REQUIRED IMPORTED_TARGET xmlsec1-openssl)

cbc_module(cap
  SOURCES certificate.cpp digest.cpp encoding.cpp entities.cpp html.cpp message.cpp reader.cpp
          references.cpp signature.cpp wrapper.cpp xml.cpp
  PUBLIC cbc::base
  PRIVATE OpenSSL::Crypto PkgConfig::xmlsec pugixml::pugixml)
