#include "pages.hpp"

#include "alphabet.hpp"
#include "cbc/cbs/content.hpp"

namespace cbc::cbs {
namespace {

/// Septets, or UTF-16 code units.
using Units = std::u16string;

constexpr char16_t kPadding = u'\r';

std::size_t units_per_page(Alphabet alphabet) { return alphabet == Alphabet::gsm7 ? 93 : 41; }

Units units_of(char32_t character, Alphabet alphabet) {
  if (alphabet == Alphabet::gsm7) {
    const GsmCharacter gsm = to_gsm(character).value();
    return gsm.extended ? Units{kEscape, gsm.septet} : Units{gsm.septet};
  }
  if (character <= 0xFFFF) return {static_cast<char16_t>(character)};
  // UCS2 ends at U+FFFF, but handsets decode it as UTF-16.
  const char32_t offset = character - 0x10000;
  return {static_cast<char16_t>(0xD800 | offset >> 10), static_cast<char16_t>(0xDC00 | (offset & 0x3FF))};
}

/// Small letters have the same codes in ASCII and in the GSM alphabet.
Units prefix_units(const Coding& coding) {
  if (coding.prefix.empty()) return {};
  const auto first = static_cast<char16_t>(coding.prefix[0]);
  const auto second = static_cast<char16_t>(coding.prefix[1]);
  if (coding.alphabet == Alphabet::gsm7) return {first, second, u'\r'};
  // Two packed septets and two zero bits take the place of one character.
  const int packed = first | second << 7;
  return {static_cast<char16_t>((packed & 0xFF) << 8 | packed >> 8)};
}

Page pack_gsm7(Units septets) {
  Page page{.length = static_cast<std::uint8_t>((7 * septets.size() + 7) / 8)};
  septets.resize(units_per_page(Alphabet::gsm7), kPadding);
  for (std::size_t i = 0; i < septets.size(); ++i) {
    const std::size_t bit = 7 * i;
    const int shifted = septets[i] << bit % 8;
    page.octets.at(bit / 8) |= static_cast<std::uint8_t>(shifted);
    page.octets.at(bit / 8 + 1) |= static_cast<std::uint8_t>(shifted >> 8);
  }
  return page;
}

Page pack_ucs2(Units units) {
  Page page{.length = static_cast<std::uint8_t>(2 * units.size())};
  units.resize(units_per_page(Alphabet::ucs2), kPadding);
  for (std::size_t i = 0; i < units.size(); ++i) {
    page.octets.at(2 * i) = static_cast<std::uint8_t>(units[i] >> 8);
    page.octets.at(2 * i + 1) = static_cast<std::uint8_t>(units[i]);
  }
  return page;
}

}  // namespace

Pagination paginate(std::u32string_view text, const Coding& coding) {
  Pagination result;
  while (result.characters < text.size() && result.pages.size() < kMaxPages) {
    Units page = prefix_units(coding);
    for (; result.characters < text.size(); ++result.characters) {
      // An escape sequence or a surrogate pair is never split between pages.
      const Units next = units_of(text[result.characters], coding.alphabet);
      if (page.size() + next.size() > units_per_page(coding.alphabet)) break;
      page += next;
    }
    result.room = units_per_page(coding.alphabet) - page.size();
    result.pages.push_back(coding.alphabet == Alphabet::gsm7 ? pack_gsm7(page) : pack_ucs2(page));
  }
  return result;
}

std::size_t count_units(std::u32string_view text, Alphabet alphabet) {
  std::size_t count = 0;
  for (const char32_t character : text) count += units_of(character, alphabet).size();
  return count;
}

std::size_t max_units(const Coding& coding) {
  return kMaxPages * (units_per_page(coding.alphabet) - prefix_units(coding).size());
}

}  // namespace cbc::cbs
