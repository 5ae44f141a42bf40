// The page encoder. An input is a language tag, a colon and the text.

#include <utf8cpp/utf8.h>

#include <algorithm>

#include "cbc/cbs/content.hpp"
#include "handset.hpp"

namespace cbc::fuzz::page_encoder {

/// Letters and digits, which no coding may change.
std::u32string letters_of(std::string_view text) {
  std::u32string letters;
  for (auto at = text.begin(); at != text.end();) {
    const char32_t c = utf8::next(at, text.end());
    const bool ascii = (c >= '0' && c <= '9') || (c >= 'A' && c <= 'Z') || (c >= 'a' && c <= 'z');
    if (ascii || (c >= 0xC0 && c < 0x2000) || c >= 0x3000) letters += c;
  }
  return letters;
}

bool encode(Choice choice, std::string_view input) {
  const std::size_t colon = input.find(':');
  if (colon == std::string_view::npos) return false;
  const std::string_view language = input.substr(0, colon);
  const std::string_view text = input.substr(colon + 1);
  const cbs::ContentOptions options{.truncate = choice[0], .language_prefix = choice[1], .ucs2 = choice[2]};

  const auto content = cbs::encode(text, language, options);
  if (!content) {
    require_message(content.error().detail);
    if (content.error().code == "text_too_long") {
      require(!options.truncate && text.size() > 600, "only a long text that may not be cut is too long");
    } else {
      require(text.empty() || !utf8::is_valid(text.begin(), text.end()), "any other text is taken");
    }
    return false;
  }

  const sim::Text shown = displayed(content->dcs, content->pages);
  require(shown.body == content->text, "a handset shows the text that is reported");
  require(shown.language.empty() || shown.language == cbs::primary_subtag(language),
          "the pages name no other language");
  for (const Notice& notice : content->notices) require_message(notice.detail);
  const bool cut = std::ranges::count(content->notices, "text_truncated", &Notice::code) > 0;
  require(!cut || options.truncate, "a text is cut only where that is allowed");
  require(
      cut ? letters_of(text).starts_with(letters_of(shown.body)) : letters_of(text) == letters_of(shown.body),
      "no letter is changed, nor lost without a notice");
  return true;
}

Inputs seeds() {
  const auto times = [](int count, std::string_view part) {
    std::string text;
    while (count-- > 0) text += part;
    return text;
  };
  return {"en-GB:Leave now.",
          "de:Überflutung\r\n„Gehen Sie“ – sofort…",
          "cy:" + times(89, "a") + "€[@]",
          "ja:" + times(70, "津波です。逃げて、"),
          "uk:" + times(39, "я") + "🌊",
          "fil:" + times(93, "@"),
          "lv:" + times(1390, "x"),
          "fr_CA:" + times(120, "Évacuez {ici} ")};
}

const bool kAdded = add(
    {"pages", encode, seeds, {0, 3, 6}, "en: is: he: € … « \u00A0 \u0085 \u2028 \u3000 。 \u0D0D 🌊 ç Δ"});

}  // namespace cbc::fuzz::page_encoder
