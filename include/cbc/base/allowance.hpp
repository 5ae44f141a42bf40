#pragma once

#include <algorithm>

#include "cbc/base/time.hpp"

namespace cbc {

/// A token bucket, which starts full. Its rate comes with each call, so that a reload can change it.
class Allowance {
 public:
  struct Rate {
    double at_once = 0;
    double per_second = 0;
  };

  bool take(double amount, Rate rate, SteadyTime now) {
    const double earned = std::chrono::duration<double>(now - last_).count() * rate.per_second;
    spent_ = std::clamp(spent_ - earned, 0.0, rate.at_once);
    last_ = now;
    if (spent_ + amount > rate.at_once) return false;
    spent_ += amount;
    return true;
  }

 private:
  double spent_ = 0;
  SteadyTime last_;
};

}  // namespace cbc
