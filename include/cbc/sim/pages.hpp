#pragma once

#include <string>

#include "cbc/base/bytes.hpp"
#include "cbc/base/result.hpp"

namespace cbc::sim {

struct Text {
  /// UTF-8.
  std::string body;
  /// Two letters, or empty where the message does not say.
  std::string language;
  std::size_t pages = 0;
  bool operator==(const Text&) const = default;
};

/// Reads Warning Message Contents (TS 23.041 section 9.3.35) page by page, as Android does. It shares
/// nothing with the daemon's encoder, so that it can judge it.
Result<Text> read_pages(std::uint8_t dcs, ByteView content);

}  // namespace cbc::sim
