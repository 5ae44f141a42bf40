#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace cbc::http {

struct Url {
  /// An absolute http or https URL with a host, and without credentials or a fragment.
  static std::optional<Url> parse(std::string_view text);

  bool tls = false;
  /// A name or a numeric address, without brackets.
  std::string host;
  std::uint16_t port = 0;
  /// Host and port as written, for the `Host` header and for messages.
  std::string authority;
  /// Path and query, percent-encoded.
  std::string target;
};

}  // namespace cbc::http
