#include "cbc/alarms/log.hpp"

#include <spdlog/pattern_formatter.h>
#include <spdlog/spdlog.h>
#include <utf8cpp/utf8.h>

namespace cbc::alarms {
namespace {

/// The message as the inside of a JSON string (RFC 8259 section 7).
class JsonText final : public spdlog::custom_flag_formatter {
 public:
  void format(const spdlog::details::log_msg& message, const std::tm& /*time*/,
              spdlog::memory_buf_t& line) override {
    const char* next = message.payload.data();
    const char* const end = next + message.payload.size();
    while (next != end) {
      const char* const faulty = utf8::find_invalid(next, end);
      while (next != faulty) append(utf8::unchecked::next(next), line);
      if (next == end) break;
      append(0xfffd, line);
      ++next;
    }
  }

  std::unique_ptr<custom_flag_formatter> clone() const override { return std::make_unique<JsonText>(); }

 private:
  static void append(std::uint32_t code, spdlog::memory_buf_t& line) {
    // Some readers also break lines at U+0085, U+2028 and U+2029.
    if (code < 0x20 || (code >= 0x7f && code < 0xa0) || code == 0x2028 || code == 0x2029) {
      fmt::format_to(std::back_inserter(line), "\\u{:04x}", code);
      return;
    }
    if (code == '"' || code == '\\') line.push_back('\\');
    utf8::unchecked::append(code, std::back_inserter(line));
  }
};

}  // namespace

void log_as_json() {
  auto formatter = std::make_unique<spdlog::pattern_formatter>(spdlog::pattern_time_type::utc);
  formatter->add_flag<JsonText>('*').set_pattern(
      R"({"time":"%Y-%m-%dT%H:%M:%S.%eZ","level":"%l","message":"%*"})");
  spdlog::set_formatter(std::move(formatter));
}

}  // namespace cbc::alarms
