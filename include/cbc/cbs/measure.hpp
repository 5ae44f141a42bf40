#pragma once

#include "cbc/cbs/content.hpp"

namespace cbc::cbs {

/// How a text fills the pages, for one who is typing it.
struct Measure {
  /// Above `kMaxPages` for a text that is refused for its length.
  std::size_t pages = 0;
  bool ucs2 = false;
  std::size_t characters = 0;
  /// Septets or 16-bit units that the last page has left.
  std::size_t remaining = 0;
  /// The characters that `kMaxPages` do not hold.
  std::size_t excess = 0;
  std::string text;
  /// Those of `encode`, or its error.
  std::vector<Notice> notices;
};

/// What `encode` makes of `text`, which must be UTF-8.
Measure measure(std::string_view text, std::string_view language, ContentOptions options);

}  // namespace cbc::cbs
