#include "entities.hpp"

#include <utf8cpp/utf8.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <optional>

#include "cbc/base/text.hpp"
#include "encoding.hpp"

namespace cbc::cap {
namespace {

using Entity = std::pair<std::string_view, char32_t>;

constexpr std::size_t kLongestReference = 32;

constexpr std::array kXmlEntities{Entity{"lt", '<'}, Entity{"gt", '>'}, Entity{"amp", '&'},
                                  Entity{"quot", '"'}, Entity{"apos", '\''}};

constexpr std::array kHtmlEntities{Entity{"OElig", 0x0152}, Entity{"oelig", 0x0153}, Entity{"ndash", 0x2013},
                                   Entity{"mdash", 0x2014}, Entity{"lsquo", 0x2018}, Entity{"rsquo", 0x2019},
                                   Entity{"sbquo", 0x201A}, Entity{"ldquo", 0x201C}, Entity{"rdquo", 0x201D},
                                   Entity{"bdquo", 0x201E}, Entity{"bull", 0x2022},  Entity{"hellip", 0x2026},
                                   Entity{"euro", 0x20AC}};

/// HTML's names of U+00A0 to U+00FF.
constexpr std::string_view kLatin1Names =
    "nbsp iexcl cent pound curren yen brvbar sect uml copy ordf laquo not shy reg macr "
    "deg plusmn sup2 sup3 acute micro para middot cedil sup1 ordm raquo frac14 frac12 frac34 iquest "
    "Agrave Aacute Acirc Atilde Auml Aring AElig Ccedil Egrave Eacute Ecirc Euml Igrave Iacute Icirc Iuml "
    "ETH Ntilde Ograve Oacute Ocirc Otilde Ouml times Oslash Ugrave Uacute Ucirc Uuml Yacute THORN szlig "
    "agrave aacute acirc atilde auml aring aelig ccedil egrave eacute ecirc euml igrave iacute icirc iuml "
    "eth ntilde ograve oacute ocirc otilde ouml divide oslash ugrave uacute ucirc uuml yacute thorn yuml";

std::optional<char32_t> numbered(std::string_view digits) {
  const bool hex = digits.starts_with('x');
  const char* end = digits.data() + digits.size();
  std::uint32_t character = 0;
  const auto [stop, error] = std::from_chars(digits.data() + (hex ? 1 : 0), end, character, hex ? 16 : 10);
  if (error != std::errc{} || stop != end || !is_xml_character(character)) return std::nullopt;
  return character;
}

std::optional<char32_t> named(std::string_view name, Entities known) {
  for (const auto& [entity, character] : kXmlEntities) {
    if (entity == name) return character;
  }
  if (known == Entities::xml) return std::nullopt;
  for (const auto& [entity, character] : kHtmlEntities) {
    if (entity == name) return character;
  }
  static const auto latin1 = split(kLatin1Names, ' ');
  const auto found = std::ranges::find(latin1, name);
  if (found == latin1.end()) return std::nullopt;
  return static_cast<char32_t>(0xA0 + (found - latin1.begin()));
}

}  // namespace

std::size_t resolve_reference(std::string_view text, Entities known, std::string& output) {
  if (!text.starts_with('&')) return 0;
  const auto end = text.substr(0, kLongestReference).find(';');
  if (end == std::string_view::npos) return 0;
  const std::string_view name = text.substr(1, end - 1);
  const auto character = name.starts_with('#') ? numbered(name.substr(1)) : named(name, known);
  if (!character) return 0;
  utf8::append(static_cast<std::uint32_t>(*character), std::back_inserter(output));
  return end + 1;
}

}  // namespace cbc::cap
