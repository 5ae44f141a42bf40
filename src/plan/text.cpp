#include "text.hpp"

#include <fmt/format.h>
#include <utf8cpp/utf8.h>

#include <algorithm>

#include "cbc/base/text.hpp"
#include "cbc/cap/html.hpp"
#include "cbc/plan/measure.hpp"

namespace cbc::plan {
namespace {

bool is_punctuation_or_space(char32_t c) {
  const auto within = [c](char32_t first, char32_t last) { return c >= first && c <= last; };
  if (c < 0x80) return !within('0', '9') && !within('A', 'Z') && !within('a', 'z');
  constexpr std::u32string_view kOthers = U"\u0085\u00A0¡«·»¿،؟।−・\uFEFF！，－．／：？";
  return within(0x2000, 0x206F) || within(0x3000, 0x3003) || kOthers.find(c) != std::u32string_view::npos;
}

/// Without the punctuation and spaces at both ends.
std::string_view words_of(std::string_view text) {
  auto first = text.end();
  auto last = text.end();
  for (auto at = text.begin(); at != text.end();) {
    const auto start = at;
    if (is_punctuation_or_space(utf8::unchecked::next(at))) continue;
    if (first == text.end()) first = start;
    last = at;
  }
  return {first, last};
}

bool is_placeholder(std::string_view text) {
  const std::string words = to_lower(words_of(text));
  return words.empty() || words == "none" || words == "n/a" || words == "not applicable";
}

std::string join_fields(const cap::Info& info, const std::vector<Field>& fields,
                        std::vector<Notice>& notices) {
  std::vector<std::string> parts;
  for (const Field& field : fields) {
    bool had_html = false;
    for (const std::string_view value : values_of(info, field)) {
      const std::string plain = cap::without_html(value);
      if (is_placeholder(plain)) continue;
      had_html = had_html || plain != value;
      // Feeds often give the headline again as the description.
      if (std::ranges::find(parts, plain) == parts.end()) parts.push_back(plain);
      // A parameter that repeats gives alternatives; an element that repeats, paragraphs.
      if (field.kind != Field::Kind::element) break;
    }
    if (had_html)
      notices.push_back({"html_removed", fmt::format("the HTML in {} is sent as plain text", field.name)});
  }
  return fmt::to_string(fmt::join(parts, "\n"));
}

}  // namespace

Result<std::string> choose_text(const cap::Info& info, const Profile& profile, std::vector<Notice>& notices) {
  std::vector<std::string_view> tried;
  for (const std::vector<Field>& fields : profile.text_order) {
    std::string text = join_fields(info, fields, notices);
    if (!text.empty()) return text;
    for (const Field& field : fields) tried.emplace_back(field.name);
  }
  return fail("no_text", fmt::format("there is no text in any of {}", fmt::join(tried, ", ")));
}

cbs::ContentOptions content_options(const Settings& settings) {
  return {.truncate = settings.text_overflow == TextOverflow::truncate,
          .language_prefix = settings.profile.language_prefix};
}

cbs::Measure measure_text(std::string_view text, std::string_view language, const Settings& settings) {
  const std::string plain = cap::without_html(trim(text));
  cbs::Measure measure =
      cbs::measure(is_placeholder(plain) ? "" : plain, language, content_options(settings));
  if (plain != trim(text)) measure.notices.push_back({"html_removed", "the HTML is sent as plain text"});
  return measure;
}

}  // namespace cbc::plan
