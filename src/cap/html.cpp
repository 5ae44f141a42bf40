#include "cbc/cap/html.hpp"

#include <algorithm>
#include <array>

#include "cbc/base/text.hpp"
#include "entities.hpp"
#include "tags.hpp"

namespace cbc::cap {
namespace {

enum class Layout : std::uint8_t { not_html, in_line, cell, block, line_break };

constexpr std::size_t kLongestTag = 1024;

Layout layout_of(std::string_view name) {
  static constexpr std::array kInline{"a",   "b",     "big",  "body",   "code", "em",  "font",  "html",  "i",
                                      "img", "small", "span", "strong", "sub",  "sup", "tbody", "thead", "u"};
  static constexpr std::array kBlocks{"blockquote", "center", "div", "h1", "h2",  "h3",    "h4", "h5", "h6",
                                      "hr",         "li",     "ol",  "p",  "pre", "table", "tr", "ul"};
  const auto matches = [&](std::string_view tag) { return equals_ignoring_case(name, tag); };
  if (matches("br")) return Layout::line_break;
  if (matches("td") || matches("th")) return Layout::cell;
  if (std::ranges::any_of(kBlocks, matches)) return Layout::block;
  return std::ranges::any_of(kInline, matches) ? Layout::in_line : Layout::not_html;
}

/// If `text` starts with an HTML tag, lays it out and returns its length. Else returns 0.
std::size_t resolve_tag(std::string_view text, std::string& output) {
  if (!text.starts_with('<')) return 0;
  const auto end = text.substr(0, kLongestTag).find_first_of("<>", 1);
  if (end == std::string_view::npos || text[end] != '>') return 0;
  std::string_view inside = text.substr(1, end - 1);
  const bool end_tag = inside.starts_with('/');
  if (end_tag) inside.remove_prefix(1);
  const std::string_view name = inside.substr(0, inside.find_first_of(" \t\n/"));
  const std::string_view rest = trim(inside.substr(name.size()));
  // Words after the name make it prose, as in "<a safe place>".
  const bool attributes_only = rest.empty() || rest == "/" || rest.find('=') != std::string_view::npos;
  if (layout_of(name) == Layout::not_html || !attributes_only) return 0;
  lay_out_tag(name, end_tag, output);
  return end + 1;
}

}  // namespace

void lay_out_tag(std::string_view name, bool end_tag, std::string& text) {
  const Layout layout = layout_of(name);
  const bool at_line_start = text.empty() || text.back() == '\n';
  if ((layout == Layout::line_break && !end_tag) || (layout == Layout::block && !at_line_start)) text += '\n';
  if (layout == Layout::cell && !end_tag && !at_line_start) text += ' ';
}

std::string without_html(std::string_view text) {
  std::string plain;
  while (!text.empty()) {
    std::size_t length = resolve_tag(text, plain);
    if (length == 0) length = resolve_reference(text, Entities::html, plain);
    if (length == 0) plain += text[length++];
    text.remove_prefix(length);
  }
  return std::string(trim(plain));
}

}  // namespace cbc::cap
