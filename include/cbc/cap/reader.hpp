#pragma once

#include <string_view>

#include "cbc/base/result.hpp"
#include "cbc/cap/message.hpp"

namespace cbc::cap {

struct Limits {
  std::size_t xml_depth = 64;
  std::size_t infos = 64;
  std::size_t references = 1000;
  /// Of what a gzip body unpacks to.
  std::size_t body_bytes = std::size_t{8} << 20;
};

/// Reads CAP 1.2 or 1.1 in any declared encoding, bare or as the one alert of an Atom or EDXL-DE wrapper.
/// `bytes` may be gzip. `charset` is the transport's, and serves where the document names no encoding.
/// Fails with `malformed_xml`, `invalid_cap` or `too_large`.
Result<Message> read(std::string_view bytes, const Limits& limits = {}, std::string_view charset = {});

}  // namespace cbc::cap
