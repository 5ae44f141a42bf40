#include "cbc/alarms/snmp.hpp"

#include <sys/eventfd.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <thread>

#include "receiver.hpp"
#include "subagent.hpp"

// This needs the library's headers before it.
#include <net-snmp/library/large_fd_set.h>

namespace cbc::alarms {
namespace {

constexpr Millis kBusyTick{25};
constexpr Millis kIdleTick{250};
constexpr Millis kLastWait{1000};

SteadyTime steady_now() { return Now::from_clocks().steady; }

class Silent final : public SnmpNotifier {
 public:
  void notify(Change /*change*/, const ActiveAlarm& /*active*/, WallTime /*time*/) override {}
  std::size_t queued() const override { return 0; }
};

/// While its thread runs, no other calls Net-SNMP.
class Notifier final : public SnmpNotifier {
 public:
  Notifier(std::vector<std::unique_ptr<Receiver>> receivers, const SnmpOptions& options, int wake)
      : mib_(options), receivers_(std::move(receivers)), heartbeat_(options.heartbeat), wake_(wake) {
    if (!options.agentx_socket.empty()) subagent_.emplace(options.agentx_socket, mib_);
    thread_ = std::jthread([this](const std::stop_token& stop) { run(stop); });
  }

  ~Notifier() override {
    thread_.request_stop();
    eventfd_write(wake_, 1);
    thread_.join();
    close(wake_);
  }

  void notify(Change change, const ActiveAlarm& active, WallTime /*time*/) override {
    const std::scoped_lock lock(mutex_);
    auto notification = mib_.apply(change, active);
    if (!notification) return;
    post(std::move(*notification));
    eventfd_write(wake_, 1);
  }

  std::size_t queued() const override { return queued_; }

 private:
  /// The caller holds the mutex, so that a heartbeat counts just the notifications before it.
  void post(Notification notification) {
    // One more than a receiver keeps, so that it notices the loss.
    if (inbox_.size() > Receiver::kMaxQueued) inbox_.pop_front();
    inbox_.push_back(std::make_shared<const Notification>(std::move(notification)));
  }

  void run(const std::stop_token& stop) {
    while (!stop.stop_requested()) {
      const bool idle = advance_receivers();
      if (subagent_) subagent_->advance();
      await_input(idle ? kIdleTick : kBusyTick);
    }
    for (const auto& receiver : receivers_) receiver->hurry();
    const SteadyTime limit = steady_now() + kLastWait;
    while (!advance_receivers() && steady_now() < limit) await_input(kBusyTick);
  }

  /// Says whether all are idle.
  bool advance_receivers() {
    const SteadyTime now = steady_now();
    for (const auto& notification : take_notifications(now)) {
      for (const auto& receiver : receivers_) receiver->add(notification, now);
    }
    std::size_t longest = 0;
    for (const auto& receiver : receivers_) {
      receiver->advance(now);
      longest = std::max(longest, receiver->queued());
    }
    queued_ = longest;
    return std::ranges::all_of(receivers_, &Receiver::idle);
  }

  std::deque<std::shared_ptr<const Notification>> take_notifications(SteadyTime now) {
    const std::scoped_lock lock(mutex_);
    if (heartbeat_ > Seconds{0} && now >= next_heartbeat_) {
      next_heartbeat_ = now + heartbeat_;
      post(mib_.heartbeat());
    }
    return std::exchange(inbox_, {});
  }

  /// The large sets are for descriptors above 1,023, which a daemon with many clients has.
  void await_input(Millis tick) const {
    netsnmp_large_fd_set readable;
    netsnmp_large_fd_set_init(&readable, FD_SETSIZE);
    NETSNMP_LARGE_FD_ZERO(&readable);
    NETSNMP_LARGE_FD_SET(wake_, &readable);
    int count = wake_ + 1;
    int block = 1;
    timeval limit{};
    snmp_sess_select_info2_flags(nullptr, &count, &readable, &limit, &block, NETSNMP_SELECT_NOALARMS);
    limit = {.tv_usec = std::chrono::microseconds(tick).count()};
    if (netsnmp_large_fd_set_select(count, &readable, nullptr, nullptr, &limit) > 0) snmp_read2(&readable);
    netsnmp_large_fd_set_cleanup(&readable);
    snmp_timeout();
    eventfd_t ignored = 0;
    eventfd_read(wake_, &ignored);
  }

  Mib mib_;
  std::vector<std::unique_ptr<Receiver>> receivers_;
  std::optional<Subagent> subagent_;
  Seconds heartbeat_;
  SteadyTime next_heartbeat_ = steady_now();
  int wake_;
  std::atomic<std::size_t> queued_ = 0;
  std::mutex mutex_;
  std::deque<std::shared_ptr<const Notification>> inbox_;
  std::jthread thread_;
};

}  // namespace

Result<std::unique_ptr<SnmpNotifier>> SnmpNotifier::open(const std::vector<SnmpReceiver>& receivers,
                                                         const SnmpOptions& options) {
  if (receivers.empty() && options.agentx_socket.empty()) return std::make_unique<Silent>();
  const bool uses_v3 = std::ranges::any_of(receivers, [](const auto& one) { return one.user.has_value(); });
  const Engine engine = start_engine(options, uses_v3);
  std::vector<std::unique_ptr<Receiver>> opened;
  for (const SnmpReceiver& settings : receivers) {
    auto receiver = Receiver::open(settings, engine);
    if (!receiver) return fail(receiver.error());
    opened.push_back(std::move(*receiver));
  }
  const int wake = eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC);
  if (wake < 0) return fail("snmp_failure", "cannot start SNMP: " + std::generic_category().message(errno));
  return std::make_unique<Notifier>(std::move(opened), options, wake);
}

}  // namespace cbc::alarms
