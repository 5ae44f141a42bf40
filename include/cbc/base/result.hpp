#pragma once

#include <string>
#include <tl/expected.hpp>
#include <utility>

namespace cbc {

/// An expected failure: a stable code for programs, and the cause and place for people.
struct Error {
  std::string code;
  std::string detail;
  bool operator==(const Error&) const = default;
};

/// Something that was changed or left out while the rest went ahead.
struct Notice {
  std::string code;
  std::string detail;
  bool operator==(const Notice&) const = default;
};

template <class T = void>
using Result = tl::expected<T, Error>;

inline tl::unexpected<Error> fail(Error error) { return tl::unexpected(std::move(error)); }
inline tl::unexpected<Error> fail(std::string code, std::string detail) {
  return fail(Error{std::move(code), std::move(detail)});
}

}  // namespace cbc
