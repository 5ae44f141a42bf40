#pragma once

#include <random>

#include "cbc/base/time.hpp"

namespace cbc::simulation {

class Dice {
 public:
  explicit Dice(std::uint32_t seed) : engine_(seed) {}
  /// From 0 to `bound` - 1, the same with every standard library.
  std::uint32_t below(std::size_t bound) { return static_cast<std::uint32_t>(engine_() % bound); }
  bool percent(std::uint32_t chance) { return below(100) < chance; }
  Millis millis(std::size_t bound) { return Millis{below(bound)}; }

 private:
  std::mt19937 engine_;
};

}  // namespace cbc::simulation
