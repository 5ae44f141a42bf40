#include "cbc/cells/encoding.hpp"

#include <fmt/core.h>
#include <iconv.h>

#include <algorithm>
#include <cerrno>
#include <cstdint>
#include <system_error>

#include "cbc/base/gzip.hpp"

namespace cbc::cells {
namespace {

constexpr std::size_t kChunk = 1 << 16;

class Converter {
 public:
  Converter(const char* from, const char* to) : handle_(iconv_open(to, from)) {
    if (reinterpret_cast<std::intptr_t>(handle_) == -1)
      throw std::system_error(errno, std::generic_category(), from);
  }
  Converter(const Converter&) = delete;
  Converter& operator=(const Converter&) = delete;
  ~Converter() { iconv_close(handle_); }

  /// Appends to `out`, and returns what is left from the first octet that it cannot convert.
  std::string_view convert(std::string_view text, std::string& out) {
    char* in = const_cast<char*>(text.data());
    std::size_t left = text.size();
    for (bool more = true; more;) {
      std::size_t room = std::min(kChunk, 4 * left);
      out.resize(out.size() + room);
      char* next = out.data() + out.size() - room;
      more = iconv(handle_, &in, &left, &next, &room) == SIZE_MAX && errno == E2BIG;
      out.resize(out.size() - room);
    }
    return {in, left};
  }

 private:
  iconv_t handle_;
};

/// Without a byte-order mark, the zero half of the first character tells.
const char* utf16_of(std::string_view file) {
  if (file.size() < 2) return nullptr;
  if (file.starts_with("\xFF\xFE") || (file[0] != 0 && file[1] == 0)) return "UTF-16LE";
  if (file.starts_with("\xFE\xFF") || (file[0] == 0 && file[1] != 0)) return "UTF-16BE";
  return nullptr;
}

}  // namespace

Result<std::string_view> decode_file(std::string_view file, std::size_t max_bytes, std::string& storage) {
  if (is_gzip(file)) {
    auto text = gunzip(file, max_bytes, "invalid_cells");
    if (!text) return fail(text.error());
    file = storage = std::move(*text);
  }
  if (file.starts_with("PK\x03\x04") || file.starts_with("\xD0\xCF\x11\xE0"))
    return fail("invalid_cells", "the file is a workbook or a zip archive; save it as CSV");
  if (const char* encoding = utf16_of(file)) {
    std::string text;
    if (!Converter(encoding, "UTF-8").convert(file, text).empty())
      return fail("invalid_cells",
                  fmt::format("line {}: not valid {}", std::ranges::count(text, '\n') + 1, encoding));
    file = storage = std::move(text);
  }
  if (file.starts_with("\xEF\xBB\xBF")) file.remove_prefix(3);
  return file;
}

std::string to_utf8(std::string_view text) {
  if (std::ranges::all_of(text, [](char c) { return (c & 0x80) == 0; })) return std::string(text);
  // By way of UTF-16, because glibc lets code points beyond U+10FFFF pass from UTF-8 to UTF-8.
  thread_local Converter validator("UTF-8", "UTF-16LE");
  std::string out;
  if (validator.convert(text, out).empty()) return std::string(text);

  thread_local Converter legacy("WINDOWS-1252", "UTF-8");
  out.clear();
  for (text = legacy.convert(text, out); !text.empty(); text = legacy.convert(text.substr(1), out))
    out += "\uFFFD";
  return out;
}

}  // namespace cbc::cells
