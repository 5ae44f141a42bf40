#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

/// The GSM 7-bit default alphabet and its extension table (TS 23.038 section 6.2.1).
namespace cbc::cbs {

inline constexpr std::uint8_t kEscape = 0x1B;

struct GsmCharacter {
  std::uint8_t septet = 0;
  /// Of the extension table, so `kEscape` goes before it.
  bool extended = false;
};

std::optional<GsmCharacter> to_gsm(char32_t character);

/// What stands in for a typographic quote, dash, ellipsis or space. Empty for any other character.
std::u32string_view plain_form(char32_t character);

}  // namespace cbc::cbs
