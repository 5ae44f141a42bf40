#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "cbc/base/result.hpp"

/// multipart/related (RFC 2387 and RFC 2046 5.1), as TS 29.500 6.1.2.4 uses it.
namespace cbc::h2 {

struct Body {
  std::string content_type;
  std::string data;
  bool operator==(const Body&) const = default;
};

struct Part {
  /// When read, as `media_type` gives it.
  std::string content_type;
  /// Without angle brackets. May be empty.
  std::string content_id;
  /// When read, a view of the whole body.
  std::string_view data;
  bool operator==(const Part&) const = default;
};

/// In lower case and without parameters.
std::string media_type(std::string_view content_type);
/// Without the angle brackets that some put around a Content-Id and others do not.
std::string_view bare_content_id(std::string_view id);

/// The first part is the root, and must be there. The boundary occurs in none.
Body write_related(std::span<const Part> parts);
/// At least one part, with the root first. Fails with `malformed_multipart`.
Result<std::vector<Part>> read_related(std::string_view content_type, std::string_view body);

}  // namespace cbc::h2
