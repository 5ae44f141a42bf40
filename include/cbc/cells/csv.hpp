#pragma once

#include <deque>
#include <string>
#include <string_view>
#include <vector>

/// The syntax of RFC 4180, with any separator and any kind of line end.
namespace cbc::cells {

struct Record {
  /// Where it starts, from 1.
  std::size_t line = 0;
  /// Without quotes and outer white space; valid until the next record is read.
  std::vector<std::string_view> fields;
  /// Set where the last of `fields` is wrongly quoted.
  std::string_view fault;
};

class CsvReader {
 public:
  CsvReader(std::string_view text, char separator) : text_(text), separator_(separator) {}

  /// The next record that is not blank, or null at the end. After a faulty one, reading goes on with the line
  /// after its first, so that a stray quote swallows no other row.
  const Record* next();

 private:
  void read_record();
  void read_quoted();
  bool at_field_end() const;
  void skip_spaces();
  void end_line();

  std::string_view text_;
  char separator_;
  std::size_t position_ = 0;
  std::size_t line_ = 1;
  Record record_;
  /// Fields that had doubled quotes.
  std::deque<std::string> rewritten_;
};

/// Appends a field. An apostrophe goes before what a spreadsheet would run as a formula.
void write_text(std::string& csv, std::string_view text);
/// The field without that apostrophe.
std::string_view read_text(std::string_view field);

}  // namespace cbc::cells
