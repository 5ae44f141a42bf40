#include "cbc/http/message.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "cbc/base/text.hpp"
#include "parser.hpp"

namespace cbc::http {
namespace {

std::optional<std::string_view> find(const Fields& fields, std::string_view name) {
  for (const auto& [key, value] : fields) {
    if (key == name) return value;
  }
  return std::nullopt;
}

/// `quote` gives a JSON string but for its `\xNN`, which stands for a control character or for bad UTF-8.
std::string json_string(std::string_view text) {
  const std::string quoted = quote(text, text.size());
  std::string json;
  for (std::size_t i = 0; i < quoted.size(); ++i) {
    json += quoted[i];
    if (quoted[i] != '\\') continue;
    if (quoted[++i] != 'x') {
      json += quoted[i];
      continue;
    }
    json += quoted[i + 1] < '8' ? "u00" + quoted.substr(i + 1, 2) : "ufffd";
    i += 2;
  }
  return json;
}

}  // namespace

std::optional<std::string_view> Request::header(std::string_view lower_case_name) const {
  return find(headers, lower_case_name);
}

std::optional<std::string_view> Request::parameter(std::string_view name) const { return find(query, name); }

void add_field(std::string& head, std::string_view name, std::string_view value) {
  const std::size_t start = head.size();
  head.append(name).append(": ").append(value);
  // A user's text in a field must not start another.
  std::replace_if(
      head.begin() + static_cast<std::ptrdiff_t>(start), head.end(), [](unsigned char c) { return c < ' '; },
      ' ');
  head += "\r\n";
}

Response problem(int status, std::string_view code, std::string_view detail) {
  return {status, "application/problem+json",
          fmt::format(R"({{"type":"about:blank","title":{},"status":{},"code":{},"detail":{}}})",
                      json_string(reason_phrase(status)), status, json_string(code), json_string(detail))};
}

}  // namespace cbc::http
