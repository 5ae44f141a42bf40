#include "references.hpp"

#include <algorithm>

#include "cbc/base/text.hpp"

namespace cbc::cap {
namespace {

constexpr std::string_view kSpaces = " \t\r\n";
constexpr std::string_view kSeparators = ", \t\r\n";

void skip_separators(std::string_view& text) {
  text.remove_prefix(std::min(text.find_first_not_of(kSeparators), text.size()));
}

std::optional<Reference> take_triple(std::string_view& text, std::string_view own_sender) {
  const auto first = text.find(',');
  const auto second = first == std::string_view::npos ? std::string_view::npos : text.find(',', first + 1);
  if (second == std::string_view::npos) return std::nullopt;
  const std::string_view sender = trim(text.substr(0, first));
  const std::string_view identifier = trim(text.substr(first + 1, second - first - 1));
  const std::string_view rest = trim(text.substr(second + 1));
  const std::string_view sent = rest.substr(0, rest.find_first_of(kSeparators));
  if (!parse_time(sent) || (sender != own_sender && sender.find_first_of(kSpaces) != std::string_view::npos))
    return std::nullopt;
  text = rest.substr(sent.size());
  return Reference{std::string(sender), std::string(identifier)};
}

}  // namespace

std::optional<Reference> take_reference(std::string_view& text, std::string_view own_sender) {
  skip_separators(text);
  if (text.empty()) return std::nullopt;
  if (auto triple = take_triple(text, own_sender)) return triple;
  const std::string_view word = text.substr(0, text.find_first_of(kSpaces));
  text.remove_prefix(word.size());
  const auto parts = split(word, ',');
  if (parts.size() == 1 || parts[1].empty()) return Reference{"", std::string(parts[0])};
  return Reference{std::string(parts[0]), std::string(parts[1])};
}

}  // namespace cbc::cap
