#include "alphabet.hpp"

#include <array>

namespace cbc::cbs {
namespace {

constexpr std::u32string_view kDefaultAlphabet =
    U"@£$¥èéùìòÇ\nØø\rÅå"
    U"Δ_ΦΓΛΩΠΨΣΘΞ\033ÆæßÉ"
    U" !\"#¤%&'()*+,-./"
    U"0123456789:;<=>?"
    U"¡ABCDEFGHIJKLMNO"
    U"PQRSTUVWXYZÄÖÑÜ§"
    U"¿abcdefghijklmno"
    U"pqrstuvwxyzäöñüà";
static_assert(kDefaultAlphabet.size() == 128);

constexpr std::u32string_view kExtension = U"\f^{}\\[~]|€";
constexpr std::array<std::uint8_t, kExtension.size()> kExtensionSeptets{0x0A, 0x14, 0x28, 0x29, 0x2F,
                                                                        0x3C, 0x3D, 0x3E, 0x40, 0x65};

struct Fold {
  std::u32string_view characters;
  std::u32string_view plain;
};

constexpr std::array kFolds{
    Fold{U"\u2018\u2019\u201A\u201B\u2039\u203A", U"'"},
    Fold{U"\u201C\u201D\u201E\u201F\u00AB\u00BB", U"\""},
    Fold{U"\u2010\u2011\u2012\u2013\u2014\u2015\u2212", U"-"},
    Fold{U"\u2026", U"..."},
    Fold{U"\t\u00A0\u2007\u2009\u202F", U" "},
};

}  // namespace

std::optional<GsmCharacter> to_gsm(char32_t character) {
  if (character == kEscape) return std::nullopt;
  if (character < kDefaultAlphabet.size() && kDefaultAlphabet[character] == character) {
    return GsmCharacter{static_cast<std::uint8_t>(character)};
  }
  if (const auto at = kDefaultAlphabet.find(character); at != std::u32string_view::npos) {
    return GsmCharacter{static_cast<std::uint8_t>(at)};
  }
  if (const auto at = kExtension.find(character); at != std::u32string_view::npos) {
    return GsmCharacter{kExtensionSeptets.at(at), true};
  }
  return std::nullopt;
}

std::u32string_view plain_form(char32_t character) {
  for (const Fold& fold : kFolds) {
    if (fold.characters.find(character) != std::u32string_view::npos) return fold.plain;
  }
  return {};
}

}  // namespace cbc::cbs
