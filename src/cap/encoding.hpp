#pragma once

#include <string>
#include <string_view>

#include "cbc/base/result.hpp"

namespace cbc::cap {

/// The text of an XML document in UTF-8, by its byte-order mark or declaration (XML 1.0 appendix F), else
/// by `charset`. Every character of the result is one that XML allows.
Result<std::string> decode(std::string_view bytes, std::string_view charset);

/// XML 1.0 section 2.2.
bool is_xml_character(char32_t character);

/// "line 3, column 14" for an offset into UTF-8 `text`.
std::string place_in(std::string_view text, std::size_t offset);

/// `malformed_xml`, with its place.
tl::unexpected<Error> malformed(std::string_view text, std::size_t offset, std::string_view cause);

}  // namespace cbc::cap
