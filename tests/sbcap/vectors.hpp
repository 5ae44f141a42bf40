#pragma once

#include <string>
#include <vector>

#include "cbc/sbcap/messages.hpp"

namespace cbc::sbcap::test {

/// A line of vectors.jsonl, whose octets come from Erlang/OTP's ASN.1 compiler.
struct Vector {
  std::string name;
  Message message;
  /// The IE that nobody knows, if it has one.
  std::optional<per::RawIe> unknown_ie;
  Bytes bytes;
};

const std::vector<Vector>& vectors();
const Vector& vector_named(std::string_view name);

inline constexpr Plmn kPlmn{262, 1};
/// That of nearly all vectors.
inline constexpr MessageKey kKey{4371, 16400};

}  // namespace cbc::sbcap::test
