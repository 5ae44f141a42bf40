#pragma once

#include <string>
#include <string_view>

#include "cbc/base/result.hpp"

namespace cbc::cells {

/// The text of a file, without gzip, UTF-16 and a byte-order mark. It lies in `file` or in `storage`.
Result<std::string_view> decode_file(std::string_view file, std::size_t max_bytes, std::string& storage);

/// What is not UTF-8 is read as Windows-1252, in which spreadsheets save plain CSV.
std::string to_utf8(std::string_view text);

}  // namespace cbc::cells
