#include "cbc/service/notifier.hpp"

#include <spdlog/spdlog.h>
#include <systemd/sd-daemon.h>

#include <algorithm>
#include <system_error>

namespace cbc::service {

using std::chrono::duration_cast;
using std::chrono::microseconds;

Notifier::Notifier(io::Loop& loop) : watchdog_(loop) {
  std::uint64_t limit_us = 0;
  if (sd_watchdog_enabled(0, &limit_us) <= 0) return;
  // A quarter, so that a busy loop has most of the limit to come round.
  const Millis period = std::max(duration_cast<Millis>(microseconds(limit_us / 4)), Millis(1));
  watchdog_.after(Millis(0), [this, period] { feed_watchdog(period); });
}

void Notifier::ready() {
  if (!stopping_) send("READY=1");
}

void Notifier::reloading() {
  if (stopping_) return;
  // With the time, a unit of Type=notify-reload can tell which signal this answers.
  const auto now = duration_cast<microseconds>(std::chrono::steady_clock::now().time_since_epoch());
  send(fmt::format("RELOADING=1\nMONOTONIC_USEC={}", now.count()).c_str());
}

void Notifier::stopping() {
  stopping_ = true;
  send("STOPPING=1");
}

void Notifier::feed_watchdog(Millis period) {
  send("WATCHDOG=1");
  watchdog_.after(period, [this, period] { feed_watchdog(period); });
}

void Notifier::send(const char* state) {
  const int result = sd_notify(0, state);
  if (result < 0 && !failing_)
    spdlog::warn("cannot notify systemd at NOTIFY_SOCKET: {}", std::generic_category().message(-result));
  failing_ = result < 0;
}

}  // namespace cbc::service
