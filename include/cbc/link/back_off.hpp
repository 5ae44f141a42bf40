#pragma once

#include <algorithm>

#include "cbc/base/time.hpp"

namespace cbc::link {

/// The wait after a failure: `first`, then twice the `last`, up to 5 s or `first` if that is longer.
constexpr Millis next_delay(Millis last, Millis first) {
  return std::max({std::min(2 * last, Millis{5000}), first, Millis{1}});
}

}  // namespace cbc::link
