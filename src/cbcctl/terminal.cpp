#include "terminal.hpp"

#include <fmt/core.h>
#include <sys/ioctl.h>
#include <unistd.h>
#include <utf8cpp/utf8.h>

#include <cstring>
#include <iostream>

#include "cbc/base/text.hpp"
#include "commands.hpp"

namespace cbc::ctl {
namespace {

constexpr const char* kEraseLine = "\r\x1b[K";

bool steers(char32_t c) {
  return c < 0x20 || (c >= 0x7f && c <= 0x9f) || (c >= 0x2028 && c <= 0x202e) || (c >= 0x2066 && c <= 0x2069);
}

std::size_t width_of(const std::string& text) { return utf8::distance(text.begin(), text.end()); }

}  // namespace

std::string printable(std::string_view text) {
  std::string valid, shown;
  utf8::replace_invalid(text.begin(), text.end(), std::back_inserter(valid));
  for (auto at = valid.begin(); at != valid.end();) {
    const auto start = at;
    if (const auto c = utf8::next(at, valid.end()); steers(c)) {
      shown += fmt::format("\\u{:04x}", static_cast<unsigned>(c));
    } else {
      shown.append(start, at);
    }
  }
  return shown;
}

void write_out(std::string_view data) {
  if (std::fwrite(data.data(), 1, data.size(), stdout) != data.size() || std::fflush(stdout) != 0)
    throw Failure(fmt::format("cannot write to standard output: {}", std::strerror(errno)));
}

void say(std::string_view line) { write_out(printable(line) + '\n'); }

void note(std::string_view line) { std::cerr << printable(line) + '\n'; }

void confirm(std::string_view question) {
  std::cerr << printable(question) << " Type yes to go on: ";
  std::string answer;
  std::getline(std::cin, answer);
  if (std::cin.eof() || isatty(STDIN_FILENO) == 0) std::cerr << '\n';
  if (!equals_ignoring_case(trim(answer), "yes")) throw Failure("not confirmed, so nothing was done");
}

std::string counted(long number, std::string_view noun) {
  return fmt::format("{} {}{}", number, noun, number == 1 ? "" : "s");
}

void print_table(std::vector<Row> rows, Printer print) {
  std::vector<std::size_t> widths;
  for (Row& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (std::size_t i = 0; i < row.size(); ++i) {
      row[i] = row[i].empty() ? "-" : printable(row[i]);
      widths[i] = std::max(widths[i], width_of(row[i]));
    }
  }
  for (const Row& row : rows) {
    std::string line;
    for (std::size_t i = 0; i < row.size(); ++i) {
      line += row[i];
      if (i + 1 < row.size()) line.append(widths[i] - width_of(row[i]) + 2, ' ');
    }
    print(line);
  }
}

Progress::~Progress() {
  if (shown_) std::cerr << kEraseLine;
}

void Progress::show(std::string_view text) {
  const auto now = std::chrono::steady_clock::now();
  winsize size{};
  if (now < next_ || ioctl(STDERR_FILENO, TIOCGWINSZ, &size) != 0) return;
  next_ = now + std::chrono::milliseconds{100};
  shown_ = true;
  // A line that wraps cannot be erased.
  std::cerr << kEraseLine + printable(text.substr(0, size.ws_col > 1 ? size.ws_col - 1 : 79));
}

}  // namespace cbc::ctl
