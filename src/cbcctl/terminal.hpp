#pragma once

#include <chrono>
#include <string>
#include <string_view>
#include <vector>

/// All output passes through here, since anyone who writes an alert or a cell's name could else steer the
/// terminal.
namespace cbc::ctl {

/// With control characters and bidirectional overrides as \uXXXX, which leaves compact JSON its meaning.
std::string printable(std::string_view text);

/// To standard output, as it is.
void write_out(std::string_view data);
/// One printable line, to standard output.
void say(std::string_view line = "");
/// One printable line, to standard error.
void note(std::string_view line);

/// Throws unless the answer on standard input is "yes".
void confirm(std::string_view question);

/// Such as "1 cell" and "2 cells".
std::string counted(long number, std::string_view noun);

using Row = std::vector<std::string>;
using Printer = void (*)(std::string_view);
void print_table(std::vector<Row> rows, Printer print = say);

/// A line on standard error that is rewritten while work lasts. Only a terminal gets it.
class Progress {
 public:
  Progress() = default;
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress();

  void show(std::string_view text);

 private:
  std::chrono::steady_clock::time_point next_{};
  bool shown_ = false;
};

}  // namespace cbc::ctl
