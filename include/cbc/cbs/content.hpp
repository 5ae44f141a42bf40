#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "cbc/base/result.hpp"
#include "cbc/base/warning.hpp"

/// Text as cell broadcast pages (TS 23.041 section 9.4.2.2.5) and their coding scheme (TS 23.038 section 5).
namespace cbc::cbs {

inline constexpr std::size_t kMaxPages = 15;

struct ContentOptions {
  /// Cut a text that is too long at a word, and do not refuse it.
  bool truncate = false;
  /// Name a language that has no coding scheme of its own at the start of every page.
  bool language_prefix = true;
  /// Also where GSM 7-bit would do.
  bool ucs2 = false;
};

struct Content {
  std::uint8_t dcs = 0;
  std::vector<Page> pages;
  /// As a handset shows it: after folding and cutting, with LF for each line break.
  std::string text;
  /// `punctuation_folded`, `text_truncated`.
  std::vector<Notice> notices;
};

/// Codes UTF-8 `text` in GSM 7-bit where no letter has to change for it, else in UCS2. `language` is a tag
/// such as `en-GB`. Fails with `no_text` or `text_too_long`.
Result<Content> encode(std::string_view text, std::string_view language, ContentOptions options = {});

/// `en` for `EN-gb` and for `en_GB`.
std::string primary_subtag(std::string_view language);

}  // namespace cbc::cbs
