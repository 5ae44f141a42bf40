#pragma once

#include "cbc/service/service.hpp"

namespace cbc::service {

/// Sweeps the store now and then, a batch at a time.
class Retention {
 public:
  explicit Retention(Service& service);

 private:
  void begin();
  void go_on(const std::shared_ptr<store::Sweep>& sweep);

  Service& service_;
  io::Timer timer_;
};

}  // namespace cbc::service
