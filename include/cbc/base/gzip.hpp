#pragma once

#include <string>
#include <string_view>

#include "cbc/base/result.hpp"

namespace cbc {

/// By the magic number (RFC 1952).
constexpr bool is_gzip(std::string_view bytes) { return bytes.starts_with("\x1F\x8B"); }

/// Fails with `too_large` as soon as the result passes `max_bytes`, and with `code_if_damaged`.
Result<std::string> gunzip(std::string_view packed, std::size_t max_bytes, const char* code_if_damaged);

}  // namespace cbc
