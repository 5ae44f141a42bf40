#pragma once

#include <string_view>

#include "cbc/base/result.hpp"
#include "cbc/cap/message.hpp"

namespace cbc::cap {

struct Limits {
  std::size_t xml_depth = 64;
  std::size_t infos = 64;
  std::size_t references = 1000;
};

/// Reads CAP 1.2 or 1.1 in any declared encoding, bare or as the one alert of an Atom or EDXL-DE wrapper.
/// Fails with `malformed_xml`, `invalid_cap` or `too_large`.
Result<Message> read(std::string_view bytes, const Limits& limits = {});

}  // namespace cbc::cap
