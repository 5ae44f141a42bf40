#include "cbc/cells/csv.hpp"

#include <algorithm>

#include "cbc/base/text.hpp"

namespace cbc::cells {
namespace {

bool is_line_end(char c) { return c == '\n' || c == '\r'; }

bool needs_apostrophe(std::string_view text) {
  const auto first = text.find_first_not_of('\'');
  return first != std::string_view::npos &&
         std::string_view("=+-@").find(text[first]) != std::string_view::npos;
}

std::size_t count_line_ends(std::string_view text) {
  std::size_t count = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] == '\r' || (text[i] == '\n' && (i == 0 || text[i - 1] != '\r'))) ++count;
  }
  return count;
}

/// Most fields have nothing to trim, and this sees it without a search.
std::string_view trimmed(std::string_view field) {
  return field.empty() || (field.front() > ' ' && field.back() > ' ') ? field : trim(field);
}

}  // namespace

const Record* CsvReader::next() {
  while (position_ < text_.size()) {
    read_record();
    if (!record_.fault.empty() || !std::ranges::all_of(record_.fields, &std::string_view::empty))
      return &record_;
  }
  return nullptr;
}

void CsvReader::read_record() {
  const std::size_t start = position_;
  record_.line = line_;
  record_.fields.clear();
  record_.fault = {};
  rewritten_.clear();
  for (;; ++position_) {
    skip_spaces();
    if (position_ < text_.size() && text_[position_] == '"') {
      read_quoted();
    } else {
      const std::size_t first = position_;
      while (!at_field_end()) ++position_;
      record_.fields.push_back(trimmed(text_.substr(first, position_ - first)));
    }
    if (!record_.fault.empty()) {
      position_ = start;
      line_ = record_.line;
      break;
    }
    if (position_ == text_.size() || text_[position_] != separator_) break;
  }
  end_line();
}

void CsvReader::read_quoted() {
  const std::size_t first = position_ + 1;
  std::size_t last = text_.find('"', first);
  bool doubled = false;
  for (; last != std::string_view::npos && text_.substr(last + 1).starts_with('"'); doubled = true)
    last = text_.find('"', last + 2);
  if (last == std::string_view::npos) {
    record_.fields.emplace_back();
    record_.fault = "a quote is never closed";
    return;
  }
  std::string_view field = text_.substr(first, last - first);
  line_ += count_line_ends(field);
  if (doubled) {
    std::string& plain = rewritten_.emplace_back();
    for (std::size_t i = 0; i < field.size(); i += field[i] == '"' ? 2 : 1) plain += field[i];
    field = plain;
  }
  record_.fields.push_back(trimmed(field));
  position_ = last + 1;
  skip_spaces();
  if (!at_field_end())
    record_.fault = "a quote is not closed at the end of its field; one inside is written twice";
}

bool CsvReader::at_field_end() const {
  return position_ == text_.size() || text_[position_] == separator_ || is_line_end(text_[position_]);
}

void CsvReader::skip_spaces() {
  while (position_ < text_.size() && text_[position_] == ' ') ++position_;
}

void CsvReader::end_line() {
  while (position_ < text_.size() && !is_line_end(text_[position_])) ++position_;
  position_ = std::min(text_.size(), position_ + (text_.substr(position_).starts_with("\r\n") ? 2 : 1));
  ++line_;
}

void write_text(std::string& csv, std::string_view text) {
  const bool quoted = text.find_first_of(",;\t\"\r\n") != std::string_view::npos;
  if (quoted) csv += '"';
  if (needs_apostrophe(text)) csv += '\'';
  for (const char c : text) csv.append(c == '"' ? 2 : 1, c);
  if (quoted) csv += '"';
}

std::string_view read_text(std::string_view field) {
  return field.starts_with('\'') && needs_apostrophe(field) ? field.substr(1) : field;
}

}  // namespace cbc::cells
