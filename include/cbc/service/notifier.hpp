#pragma once

#include "cbc/io/loop.hpp"

namespace cbc::service {

/// Tells systemd how the daemon is doing (sd_notify). Without `NOTIFY_SOCKET` it does nothing.
class Notifier {
 public:
  /// Feeds the watchdog from `loop`, so that a daemon whose loop hangs is restarted.
  explicit Notifier(io::Loop& loop);

  /// Also ends a reload, whether or not the new settings were taken.
  void ready();
  void reloading();
  /// Final: a reload that ends later does not make the daemon ready again.
  void stopping();

 private:
  void feed_watchdog(Millis period);
  void send(const char* state);

  io::Timer watchdog_;
  bool stopping_ = false;
  bool failing_ = false;
};

}  // namespace cbc::service
