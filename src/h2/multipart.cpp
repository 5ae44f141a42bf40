#include "cbc/h2/multipart.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstring>
#include <map>

#include "cbc/base/bytes.hpp"
#include "cbc/base/text.hpp"

namespace cbc::h2 {
namespace {

constexpr std::size_t kMaxParts = 64;
/// RFC 2046 5.1.1
constexpr std::size_t kMaxBoundary = 70;
constexpr std::size_t kMaxPartHead = 8192;
constexpr std::string_view kLineEnd = "\r\n";
constexpr auto kNowhere = std::string_view::npos;

tl::unexpected<Error> malformed(std::string detail) { return fail("malformed_multipart", std::move(detail)); }

/// In linear time, whatever the body.
std::size_t search(std::string_view text, std::string_view word, std::size_t from = 0) {
  if (from >= text.size()) return kNowhere;
  const void* found = memmem(text.data() + from, text.size() - from, word.data(), word.size());
  return found == nullptr ? kNowhere
                          : static_cast<std::size_t>(static_cast<const char*>(found) - text.data());
}

std::string choose_boundary(std::span<const Part> parts) {
  std::string boundary = "cbc-7f3a9c51e8b2d604";
  for (;;) {
    const auto clash =
        std::ranges::find_if(parts, [&](const Part& part) { return part.data.find(boundary) != kNowhere; });
    if (clash == parts.end()) return boundary;
    // No part can hold its own digest.
    boundary = hmac_sha256_hex(boundary, clash->data);
  }
}

/// Removes a token or a quoted string from the front of `rest`.
std::optional<std::string> take_value(std::string_view& rest) {
  if (!rest.starts_with('"')) {
    const std::string_view token = rest.substr(0, rest.find(';'));
    rest.remove_prefix(token.size());
    return std::string(trim(token));
  }
  std::string value;
  for (std::size_t i = 1; i < rest.size(); ++i) {
    if (rest[i] == '"') {
      rest = trim(rest.substr(i + 1));
      return value;
    }
    if (rest[i] == '\\' && i + 1 < rest.size()) ++i;
    value += rest[i];
  }
  return std::nullopt;
}

Result<std::map<std::string, std::string>> read_parameters(std::string_view content_type) {
  std::map<std::string, std::string> parameters;
  std::string_view rest = content_type.substr(std::min(content_type.find(';'), content_type.size()));
  while (rest.starts_with(';')) {
    rest = trim(rest.substr(1));
    if (rest.empty() || rest.starts_with(';')) continue;
    const std::size_t equals = rest.find_first_of("=;");
    if (equals == kNowhere || rest[equals] != '=') break;
    const std::string name = to_lower(trim(rest.substr(0, equals)));
    rest = trim(rest.substr(equals + 1));
    const auto value = take_value(rest);
    if (!value) break;
    if (!parameters.emplace(name, *value).second)
      return malformed(fmt::format("the content type has the parameter {} twice", quote(name)));
  }
  if (!rest.empty()) return malformed(fmt::format("the content type cannot be read from {} on", quote(rest)));
  return parameters;
}

/// With folded lines joined.
std::vector<std::string> head_lines(std::string_view head) {
  std::vector<std::string> lines;
  while (!head.empty()) {
    const std::string_view line = head.substr(0, head.find(kLineEnd));
    head.remove_prefix(std::min(head.size(), line.size() + kLineEnd.size()));
    if (lines.empty() || !(line.starts_with(' ') || line.starts_with('\t'))) lines.emplace_back();
    lines.back() += line;
  }
  return lines;
}

/// `text` starts with the line end of its delimiter.
Result<Part> read_part(std::string_view text, std::size_t number) {
  const auto bad = [&](std::string_view what) { return malformed(fmt::format("part {} {}", number, what)); };
  std::size_t blank = text.substr(0, kMaxPartHead).find("\r\n\r\n");
  // A part without a body needs no blank line.
  if (blank == kNowhere && text.size() <= kMaxPartHead && text.ends_with(kLineEnd)) blank = text.size() - 2;
  if (blank == kNowhere) return bad("has no blank line after its headers");
  std::map<std::string, std::string> fields;
  for (const std::string& line : head_lines(text.substr(kLineEnd.size(), blank))) {
    const std::size_t colon = line.find(':');
    if (colon == kNowhere || line.find_first_of(kLineEnd) != kNowhere)
      return bad(fmt::format("has the line {} among its headers", quote(line)));
    const std::string name = to_lower(trim(std::string_view(line).substr(0, colon)));
    const bool is_new = fields.emplace(name, trim(std::string_view(line).substr(colon + 1))).second;
    if (!is_new && name.starts_with("content-")) return bad(fmt::format("has {} twice", quote(name)));
  }
  const std::string coding = to_lower(fields["content-transfer-encoding"]);
  if (!coding.empty() && coding != "binary" && coding != "8bit" && coding != "7bit")
    return bad(fmt::format("has the transfer encoding {}, and must be binary", quote(coding)));
  return Part{media_type(fields["content-type"]), std::string(bare_content_id(fields["content-id"])),
              text.substr(std::min(blank + 4, text.size()))};
}

Result<std::vector<Part>> split_parts(std::string_view body, const std::string& boundary) {
  const std::string delimiter = "\r\n--" + boundary;
  // The first needs no line end before it.
  std::size_t at = delimiter.size() - kLineEnd.size();
  if (!body.starts_with(std::string_view(delimiter).substr(kLineEnd.size()))) {
    at = search(body, delimiter);
    if (at == kNowhere) return malformed(fmt::format("the body lacks its boundary {}", quote(boundary)));
    at += delimiter.size();
  }
  std::vector<Part> parts;
  while (!body.substr(at).starts_with("--")) {
    const std::size_t number = parts.size() + 1;
    if (number > kMaxParts) return malformed(fmt::format("there are more than {} parts", kMaxParts));
    at = std::min(body.find_first_not_of(" \t", at), body.size());
    if (!body.substr(at).starts_with(kLineEnd))
      return malformed(fmt::format("the boundary before part {} is not followed by CR LF", number));
    const std::size_t end = search(body, delimiter, at + kLineEnd.size());
    if (end == kNowhere)
      return malformed(fmt::format("part {} is cut short: no boundary follows it", number));
    auto part = read_part(body.substr(at, end - at), number);
    if (!part) return fail(part.error());
    if (!part->content_id.empty() && std::ranges::count(parts, part->content_id, &Part::content_id) > 0)
      return malformed(fmt::format("two parts have the Content-Id {}", quote(part->content_id)));
    parts.push_back(std::move(*part));
    at = end + delimiter.size();
  }
  if (parts.empty()) return malformed("the body has no part");
  return parts;
}

}  // namespace

std::string media_type(std::string_view content_type) {
  return to_lower(trim(content_type.substr(0, content_type.find(';'))));
}

std::string_view bare_content_id(std::string_view id) {
  while (id.starts_with('<') && id.ends_with('>')) id = trim(id.substr(1, id.size() - 2));
  return id;
}

Body write_related(std::span<const Part> parts) {
  const std::string boundary = choose_boundary(parts);
  Body body{
      fmt::format(R"(multipart/related; boundary={}; type="{}")", boundary, parts.front().content_type)};
  std::size_t size = 0;
  for (const Part& part : parts) size += part.data.size() + 256;
  body.data.reserve(size);
  for (const Part& part : parts) {
    body.data += fmt::format("--{}\r\nContent-Type: {}\r\n", boundary, part.content_type);
    // Without brackets, for an AMF that compares it with `contentId` as it stands.
    if (!part.content_id.empty()) body.data += fmt::format("Content-Id: {}\r\n", part.content_id);
    body.data.append(kLineEnd).append(part.data).append(kLineEnd);
  }
  body.data += fmt::format("--{}--\r\n", boundary);
  return body;
}

Result<std::vector<Part>> read_related(std::string_view content_type, std::string_view body) {
  if (media_type(content_type) != "multipart/related")
    return malformed(fmt::format("the content type {} is not multipart/related", quote(content_type)));
  auto parameters = read_parameters(content_type);
  if (!parameters) return fail(parameters.error());
  const std::string& boundary = (*parameters)["boundary"];
  if (boundary.empty() || boundary.size() > kMaxBoundary)
    return malformed(fmt::format("the content type needs a boundary of 1 to {} characters", kMaxBoundary));
  auto parts = split_parts(body, boundary);
  const std::string_view start = bare_content_id((*parameters)["start"]);
  if (!parts || start.empty()) return parts;
  const auto root = std::ranges::find(*parts, start, &Part::content_id);
  if (root == parts->end()) return malformed(fmt::format("no part is the start, {}", quote(start)));
  std::rotate(parts->begin(), root, root + 1);
  return parts;
}

}  // namespace cbc::h2
