#include "digest.hpp"

#include <algorithm>
#include <array>
#include <map>

#include "cbc/base/bytes.hpp"
#include "cbc/base/text.hpp"
#include "wrapper.hpp"

namespace cbc::cap {
namespace {

/// XML allows these in no name or text, so they delimit without escapes.
constexpr char kOpen = '\x02';
constexpr char kClose = '\x03';

constexpr std::array kContainers{"alert", "info", "area", "resource", "parameter", "eventCode", "geocode"};
/// In these, white space only separates.
constexpr std::array kLists{"polygon", "circle", "references", "addresses", "incidents"};

std::string collapse_spaces(std::string text) {
  std::ranges::replace_if(text, [](char c) { return c == '\n' || c == '\t' || c == '\r'; }, ' ');
  text.erase(std::unique(text.begin(), text.end(), [](char a, char b) { return a == ' ' && b == ' '; }),
             text.end());
  return text;
}

void append_canonical(const Element& element, std::string& output) {
  const auto is = [&](std::string_view name) { return element.is(name); };
  output += to_lower(element.name) + kOpen;
  if (std::ranges::any_of(kContainers, is)) {
    // Elements of one name keep their order, which has a meaning.
    std::map<std::string, std::string> by_name;
    for (const Element& child : element.children) {
      if (is_cap_content(child)) append_canonical(child, by_name[to_lower(child.name)]);
    }
    for (const auto& [name, canonical] : by_name) output += canonical;
  } else {
    output += std::ranges::any_of(kLists, is) ? collapse_spaces(element.text()) : element.text();
  }
  output += kClose;
}

}  // namespace

std::string digest_of(const Element& alert) {
  std::string canonical;
  append_canonical(alert, canonical);
  return sha256_hex(canonical);
}

}  // namespace cbc::cap
