#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "cbc/base/warning.hpp"

namespace cbc::cbs {

enum class Alphabet : std::uint8_t { gsm7, ucs2 };

struct Coding {
  Alphabet alphabet{};
  std::uint8_t dcs = 0;
  /// Two letters or none. They go on every page, since handsets decode each page on its own.
  std::string prefix;
};

struct Pagination {
  std::vector<Page> pages;
  /// How much of the text the pages hold.
  std::size_t characters = 0;
  /// The units that the last page has left.
  std::size_t room = 0;
};

/// Fills up to 15 pages. For GSM 7-bit, every character of `text` must be in that alphabet.
Pagination paginate(std::u32string_view text, const Coding& coding);

/// The septets or 16-bit units of `text`, and the most that 15 pages hold.
std::size_t count_units(std::u32string_view text, Alphabet alphabet);
std::size_t max_units(const Coding& coding);

}  // namespace cbc::cbs
