#include "encoding.hpp"

#include <fmt/core.h>
#include <iconv.h>
#include <utf8cpp/utf8.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>
#include <memory>

#include "cbc/base/text.hpp"

namespace cbc::cap {
namespace {

using namespace std::string_view_literals;
using Entry = std::pair<std::string_view, std::string_view>;

constexpr std::string_view kUtf8 = "utf-8";
constexpr std::string_view kUtf8Mark = "\xEF\xBB\xBF";

constexpr std::array kSignatures{
    Entry{kUtf8Mark, kUtf8},        Entry{"\xFF\xFE\0\0"sv, "utf-32le"}, Entry{"\0\0\xFE\xFF"sv, "utf-32be"},
    Entry{"\xFF\xFE", "utf-16le"},  Entry{"\xFE\xFF", "utf-16be"},       Entry{"<\0\0\0"sv, "utf-32le"},
    Entry{"\0\0\0<"sv, "utf-32be"}, Entry{"<\0"sv, "utf-16le"},          Entry{"\0<"sv, "utf-16be"},
};

/// What senders mean by these labels. A declaration of UTF-16 that can be read as ASCII is left over from a
/// string that was then sent as UTF-8; the others are the supersets that Windows writes under the same name.
constexpr std::array kMeanings{
    Entry{"utf8", kUtf8},
    Entry{"utf-16", kUtf8},
    Entry{"us-ascii", kUtf8},
    Entry{"iso-8859-1", "windows-1252"},
    Entry{"latin1", "windows-1252"},
    Entry{"iso-8859-9", "windows-1254"},
    Entry{"tis-620", "windows-874"},
    Entry{"gb2312", "gb18030"},
    Entry{"shift_jis", "cp932"},
    Entry{"euc-kr", "cp949"},
};

std::string_view declared_encoding(std::string_view bytes) {
  bytes = trim(bytes);
  if (!bytes.starts_with("<?xml")) return {};
  std::string_view rest = bytes.substr(0, bytes.find("?>"));
  const auto keyword = rest.find("encoding");
  const auto open = rest.find_first_of("\"'", keyword);
  if (keyword == std::string_view::npos || open == std::string_view::npos) return {};
  rest.remove_prefix(open + 1);
  return trim(rest.substr(0, rest.find_first_of("\"'")));
}

std::string meaning_of(std::string_view name) {
  std::string label = to_lower(name);
  for (const auto& [declared, meant] : kMeanings) {
    if (label == declared) return std::string(meant);
  }
  return label;
}

std::string encoding_of(std::string_view bytes, std::string_view charset) {
  for (const auto& [signature, encoding] : kSignatures) {
    if (bytes.starts_with(signature)) return std::string(encoding);
  }
  // UTF-16 without a mark may start with white space as well.
  if (bytes.size() > 1 && (bytes[0] == 0) != (bytes[1] == 0)) return bytes[0] == 0 ? "utf-16be" : "utf-16le";
  if (const auto declared = declared_encoding(bytes); !declared.empty()) return meaning_of(declared);
  std::string meant = meaning_of(charset);
  // HTTP libraries add ISO-8859-1 of their own accord, and Western text is hardly ever UTF-8 by chance.
  if (meant.empty() || (meant == "windows-1252" && utf8::is_valid(bytes.begin(), bytes.end())))
    return std::string(kUtf8);
  return meant;
}

Result<std::string> convert(std::string_view bytes, const std::string& encoding) {
  const auto unknown = [&] {
    return malformed({}, 0, fmt::format("the encoding {} is unknown", quote(encoding)));
  };
  // iconv reads options from a name with slashes, and takes an empty one for the locale's.
  if (encoding.empty() ||
      encoding.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789._-") != std::string::npos) {
    return unknown();
  }
  iconv_t handle = iconv_open("UTF-8", encoding.c_str());
  if (reinterpret_cast<std::intptr_t>(handle) == -1) return unknown();
  const std::unique_ptr<void, int (*)(iconv_t)> closer(handle, iconv_close);

  std::string text;
  char* input = const_cast<char*>(bytes.data());  // iconv does not write to it.
  std::size_t input_left = bytes.size();
  for (bool flushed = false; !flushed;) {
    std::array<char, 16384> chunk;
    char* output = chunk.data();
    std::size_t output_left = chunk.size();
    flushed = input_left == 0;
    const bool stopped =
        iconv(handle, flushed ? nullptr : &input, &input_left, &output, &output_left) == SIZE_MAX;
    const bool faulty = stopped && errno != E2BIG;
    text.append(chunk.data(), output);
    if (faulty) return malformed(text, text.size(), fmt::format("these bytes are not {}", encoding));
  }
  return text;
}

Result<> check_characters(std::string_view text) {
  const auto invalid = utf8::find_invalid(text.begin(), text.end());
  for (auto at = text.begin(); at != invalid;) {
    const auto offset = at - text.begin();
    const std::uint32_t character = utf8::unchecked::next(at);
    if (!is_xml_character(character)) {
      return malformed(text, offset, fmt::format("XML does not allow the character U+{:04X}", character));
    }
  }
  if (invalid == text.end()) return {};
  return malformed(text, invalid - text.begin(),
                   fmt::format("byte 0x{:02X} is not UTF-8; name the encoding in the XML declaration",
                               static_cast<unsigned char>(*invalid)));
}

}  // namespace

Result<std::string> decode(std::string_view bytes, std::string_view charset) {
  const std::string encoding = encoding_of(bytes, charset);
  Result<std::string> text = encoding == kUtf8 ? std::string(bytes) : convert(bytes, encoding);
  if (!text) return text;
  if (text->starts_with(kUtf8Mark)) text->erase(0, kUtf8Mark.size());
  if (auto checked = check_characters(*text); !checked) return fail(checked.error());
  return text;
}

bool is_xml_character(char32_t character) {
  if (character < 0x20) return character == '\t' || character == '\n' || character == '\r';
  return character < 0xD800 || (character >= 0xE000 && character < 0xFFFE) ||
         (character >= 0x10000 && character <= 0x10FFFF);
}

std::string place_in(std::string_view text, std::size_t offset) {
  const std::string_view before = text.substr(0, offset);
  const std::string_view line = before.substr(before.rfind('\n') + 1);
  const auto starts_character = [](char octet) { return (octet & 0xC0) != 0x80; };
  return fmt::format("line {}, column {}", std::ranges::count(before, '\n') + 1,
                     std::ranges::count_if(line, starts_character) + 1);
}

tl::unexpected<Error> malformed(std::string_view text, std::size_t offset, std::string_view cause) {
  return fail("malformed_xml", fmt::format("{}: {}", place_in(text, offset), cause));
}

}  // namespace cbc::cap
