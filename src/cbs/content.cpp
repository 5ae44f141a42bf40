#include "cbc/cbs/content.hpp"

#include <fmt/core.h>
#include <utf8cpp/utf8.h>

#include <algorithm>
#include <array>
#include <set>

#include "alphabet.hpp"
#include "cbc/base/text.hpp"
#include "cbc/cbs/measure.hpp"
#include "pages.hpp"

namespace cbc::cbs {
namespace {

constexpr std::uint8_t kGsm7Unspecified = 0x0F;
constexpr std::uint8_t kGsm7Prefixed = 0x10;
constexpr std::uint8_t kUcs2Prefixed = 0x11;
constexpr std::uint8_t kUcs2Unspecified = 0x48;

/// Without Hebrew, Arabic and Russian (0x21 to 0x23): handsets disagree on the alphabet of those.
constexpr std::array<std::pair<std::string_view, std::uint8_t>, 17> kLanguageSchemes{{
    {"de", 0x00},
    {"en", 0x01},
    {"it", 0x02},
    {"fr", 0x03},
    {"es", 0x04},
    {"nl", 0x05},
    {"sv", 0x06},
    {"da", 0x07},
    {"pt", 0x08},
    {"fi", 0x09},
    {"no", 0x0A},
    {"el", 0x0B},
    {"tr", 0x0C},
    {"hu", 0x0D},
    {"pl", 0x0E},
    {"cs", 0x20},
    {"is", 0x24},
}};

std::string to_utf8(std::u32string_view text) {
  std::string result;
  utf8::utf32to8(text.begin(), text.end(), std::back_inserter(result));
  return result;
}

/// Every kind of line break becomes LF, since handsets take CR for padding.
std::u32string read_characters(std::string_view text) {
  std::u32string characters;
  char32_t previous = 0;
  for (auto at = text.begin(); at != text.end();) {
    const char32_t character = utf8::unchecked::next(at);
    const bool line_break =
        character == '\r' || character == 0x85 || character == 0x2028 || character == 0x2029;
    if (character != '\n' || previous != '\r') characters += line_break ? U'\n' : character;
    previous = character;
  }
  return characters;
}

/// Folds the punctuation of `text` if that alone keeps it in GSM 7-bit.
Alphabet choose_alphabet(std::u32string& text, std::vector<Notice>& notices) {
  std::u32string folded;
  std::set<char32_t> replaced;
  for (const char32_t character : text) {
    if (to_gsm(character)) {
      folded += character;
      continue;
    }
    const std::u32string_view plain = plain_form(character);
    if (plain.empty()) return Alphabet::ucs2;
    folded += plain;
    replaced.insert(character);
  }
  std::string detail;
  for (const char32_t character : replaced) {
    const std::string plain = to_utf8(plain_form(character));
    detail += fmt::format("{}U+{:04X} sent as {}", detail.empty() ? "" : ", ", std::uint32_t{character},
                          plain == " " ? "a space" : plain);
  }
  if (!detail.empty()) notices.push_back({"punctuation_folded", detail});
  text = std::move(folded);
  return Alphabet::gsm7;
}

Coding choose_coding(Alphabet alphabet, const std::string& language, bool allow_prefix) {
  const bool gsm7 = alphabet == Alphabet::gsm7;
  for (const auto& [code, dcs] : kLanguageSchemes) {
    if (gsm7 && code == language) return {alphabet, dcs};
  }
  const auto is_letter = [](char c) { return c >= 'a' && c <= 'z'; };
  if (allow_prefix && language.size() == 2 && std::ranges::all_of(language, is_letter)) {
    return {alphabet, gsm7 ? kGsm7Prefixed : kUcs2Prefixed, language};
  }
  return {alphabet, gsm7 ? kGsm7Unspecified : kUcs2Unspecified};
}

/// The length of the whole words within `limit`. Scripts without spaces end at a full stop or a comma; where
/// even that would cost half of the text, the cut is at `limit`.
std::size_t end_of_words(std::u32string_view text, std::size_t limit) {
  constexpr std::u32string_view kSpaces = U" \n\t\u3000";
  constexpr std::u32string_view kStops = U"\u3001\u3002\uFF01\uFF0C\uFF1F";
  const auto is_in = [](std::u32string_view set, char32_t c) {
    return set.find(c) != std::u32string_view::npos;
  };
  for (std::size_t end = limit; end > limit / 2; --end) {
    if (is_in(kStops, text[end - 1]) || (is_in(kSpaces, text[end]) && !is_in(kSpaces, text[end - 1])))
      return end;
  }
  return limit;
}

tl::unexpected<Error> too_long(std::u32string_view text, const Coding& coding) {
  std::string reason = "in GSM 7-bit";
  if (coding.alphabet == Alphabet::ucs2) {
    const auto cause =
        std::ranges::find_if(text, [](char32_t c) { return !to_gsm(c) && plain_form(c).empty(); });
    reason = "in UCS2";
    if (cause != text.end()) reason += fmt::format(", which U+{:04X} calls for", std::uint32_t{*cause});
  }
  return fail("text_too_long",
              fmt::format("the text takes {} characters {}; {} pages hold at most {}",
                          count_units(text, coding.alphabet), reason, kMaxPages, max_units(coding)));
}

}  // namespace

std::string primary_subtag(std::string_view language) {
  return to_lower(language.substr(0, language.find_first_of("-_")));
}

Result<Content> encode(std::string_view text, std::string_view language, ContentOptions options) {
  if (text.empty()) return fail("no_text", "the text is empty");
  if (!utf8::is_valid(text.begin(), text.end())) return fail("no_text", "the text is not UTF-8");
  Content content;
  std::u32string characters = read_characters(text);
  const Alphabet alphabet = options.ucs2 ? Alphabet::ucs2 : choose_alphabet(characters, content.notices);
  const std::string subtag = primary_subtag(language);

  Coding coding = choose_coding(alphabet, subtag, options.language_prefix);
  Pagination pagination = paginate(characters, coding);
  if (pagination.characters < characters.size()) {
    const Coding bare = choose_coding(alphabet, subtag, false);
    if (paginate(characters, bare).characters == characters.size()) {
      coding = bare;
    } else if (options.truncate) {
      const std::size_t kept = end_of_words(characters, pagination.characters);
      content.notices.push_back({"text_truncated", fmt::format("only the first {} of {} characters are sent",
                                                               kept, characters.size())});
      characters.resize(kept);
    } else {
      return too_long(characters, bare);
    }
    pagination = paginate(characters, coding);
  }
  content.dcs = coding.dcs;
  content.pages = std::move(pagination.pages);
  content.text = to_utf8(characters);
  return content;
}

Measure measure(std::string_view text, std::string_view language, ContentOptions options) {
  Measure result;
  std::u32string characters = read_characters(text);
  const Alphabet alphabet = options.ucs2 ? Alphabet::ucs2 : choose_alphabet(characters, result.notices);
  const std::string subtag = primary_subtag(language);
  Coding coding = choose_coding(alphabet, subtag, false);
  result.excess = characters.size() - paginate(characters, coding).characters;

  if (auto content = encode(text, language, options)) {
    if (content->dcs != coding.dcs) coding = choose_coding(alphabet, subtag, true);
    characters = read_characters(content->text);
    result.notices = std::move(content->notices);
  } else {
    result.notices.push_back({content.error().code, content.error().detail});
  }
  for (std::u32string_view rest = characters; !rest.empty();) {
    const Pagination pagination = paginate(rest, coding);
    result.pages += pagination.pages.size();
    result.remaining = pagination.room;
    rest.remove_prefix(pagination.characters);
  }
  result.ucs2 = alphabet == Alphabet::ucs2;
  result.characters = characters.size();
  result.text = to_utf8(characters);
  return result;
}

}  // namespace cbc::cbs
