#include "cbc/sim/pages.hpp"

#include <fmt/core.h>

#include <optional>
#include <string_view>

namespace cbc::sim {
namespace {

constexpr std::size_t kPageOctets = 82;
constexpr std::uint8_t kEscape = 0x1B;

// TS 23.038 section 6.2.1, a column of the table to each line. An escape that leads nowhere shows as a space.
constexpr std::u16string_view kAlphabet =
    u"@£$¥èéùìòÇ\nØø\rÅå"
    u"Δ_ΦΓΛΩΠΨΣΘΞ ÆæßÉ"
    u" !\"#¤%&'()*+,-./"
    u"0123456789:;<=>?"
    u"¡ABCDEFGHIJKLMNO"
    u"PQRSTUVWXYZÄÖÑÜ§"
    u"¿abcdefghijklmno"
    u"pqrstuvwxyzäöñüà";
static_assert(kAlphabet.size() == 128);

// The extension table: the characters that follow an escape, and what they then mean.
constexpr std::u16string_view kEscaped = u"\nΛ()/<=>¡e";
constexpr std::u16string_view kExtension = u"\f^{}\\[~]|€";

struct Coding {
  bool ucs2 = false;
  /// Each page starts with the language.
  bool prefixed = false;
  std::string_view language;
};

std::optional<Coding> coding_of(std::uint8_t dcs) {
  constexpr std::string_view kFirstGroup = "deenitfresnlsvdaptfinoeltrhupl";
  constexpr std::string_view kThirdGroup = "cshearruis";
  if (dcs <= 0x0F) return Coding{.language = kFirstGroup.substr(2U * dcs, 2)};
  if (dcs <= 0x11) return Coding{.ucs2 = dcs == 0x11, .prefixed = true};
  if (dcs >= 0x20 && dcs <= 0x24)
    return Coding{.ucs2 = dcs != 0x20 && dcs != 0x24, .language = kThirdGroup.substr(2U * (dcs & 0x0F), 2)};
  // General data coding, uncompressed, in either alphabet.
  if ((dcs & 0xE4) == 0x40) return Coding{.ucs2 = (dcs & 0x08) != 0};
  // A message class with the GSM alphabet.
  if ((dcs & 0xFC) == 0xF0) return Coding{};
  return std::nullopt;
}

std::u16string read_septets(ByteView octets) {
  std::u16string text;
  bool escaped = false;
  for (std::size_t bit = 0; bit + 7 <= octets.size() * 8; bit += 7) {
    const std::size_t at = bit / 8;
    const unsigned pair = octets[at] | (at + 1 < octets.size() ? octets[at + 1] << 8 : 0);
    const unsigned septet = pair >> bit % 8 & 0x7F;
    if (septet == kEscape && !escaped) {
      escaped = true;
      continue;
    }
    const auto extended = escaped ? kEscaped.find(kAlphabet[septet]) : std::u16string_view::npos;
    text += extended == std::u16string_view::npos ? kAlphabet[septet] : kExtension[extended];
    escaped = false;
  }
  return text;
}

std::u16string read_ucs2(ByteView octets) {
  std::u16string text;
  for (std::size_t at = 0; at + 1 < octets.size(); at += 2)
    text += static_cast<char16_t>(octets[at] << 8 | octets[at + 1]);
  return text;
}

/// Half a surrogate pair becomes U+FFFD.
std::string to_utf8(std::u16string_view units) {
  std::string text;
  for (std::size_t at = 0; at < units.size(); ++at) {
    char32_t point = units[at];
    if (point >> 10 == 0x36 && at + 1 < units.size() && units[at + 1] >> 10 == 0x37) {
      point = 0x10000 + ((point & 0x3FF) << 10 | (units[++at] & 0x3FF));
    } else if (point >> 11 == 0x1B) {
      point = 0xFFFD;
    }
    const int more = point < 0x80 ? 0 : point < 0x800 ? 1 : point < 0x10000 ? 2 : 3;
    text += static_cast<char>(more == 0 ? point : 0xFF80U >> more | point >> 6 * more);
    for (int rest = more - 1; rest >= 0; --rest) text += static_cast<char>(0x80 | (point >> 6 * rest & 0x3F));
  }
  return text;
}

void read_page(const Coding& coding, ByteView octets, Text& text) {
  std::u16string page;
  if (coding.ucs2) {
    const std::size_t prefix = coding.prefixed ? std::min<std::size_t>(2, octets.size()) : 0;
    if (coding.prefixed) text.language = to_utf8(read_septets(octets.first(prefix)));
    page = read_ucs2(octets.subspan(prefix));
  } else {
    page = read_septets(octets);
    if (coding.prefixed) {
      text.language = to_utf8(page.substr(0, 2));
      page.erase(0, 3);
    }
  }
  if (const auto last = page.find_last_not_of(u'\r'); last != std::u16string::npos) page.resize(last + 1);
  text.body += to_utf8(page);
}

}  // namespace

Result<Text> read_pages(std::uint8_t dcs, ByteView content) {
  const auto coding = coding_of(dcs);
  if (!coding) return fail("undecodable", fmt::format("DCS {:#04x} is no text coding", dcs));
  Text text{.language = std::string(coding->language), .pages = content.empty() ? 0U : content[0]};
  if (text.pages < 1 || text.pages > 15 || content.size() != 1 + text.pages * (kPageOctets + 1))
    return fail("undecodable", fmt::format("{} pages in {} octets", text.pages, content.size()));
  for (std::size_t page = 0; page < text.pages; ++page) {
    const ByteView octets = content.subspan(1 + page * (kPageOctets + 1), kPageOctets + 1);
    if (octets.back() > kPageOctets)
      return fail("undecodable", fmt::format("page {} claims {} octets", page + 1, octets.back()));
    read_page(*coding, octets.first(octets.back()), text);
  }
  return text;
}

}  // namespace cbc::sim
