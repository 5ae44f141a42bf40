#pragma once

#include <deque>

#include "engine.hpp"
#include "mib.hpp"

namespace cbc::alarms {

/// The session with one receiver, and the notifications that wait for it. No call waits for the network.
/// Informs go one at a time, so that a retried raise cannot overtake its clear.
class Receiver {
 public:
  static constexpr std::size_t kMaxQueued = 10'000;

  static Result<std::unique_ptr<Receiver>> open(const SnmpReceiver& settings, const Engine& engine);
  ~Receiver();
  Receiver(const Receiver&) = delete;
  Receiver& operator=(const Receiver&) = delete;

  void add(std::shared_ptr<const Notification> notification, SteadyTime now);
  /// Acts on what Net-SNMP has read or timed out, and sends what may go now.
  void advance(SteadyTime now);
  /// Sends the waiting traps without pauses.
  void hurry() { burst_ = kMaxQueued; }
  std::size_t queued() const { return queue_.size(); }
  bool idle() const { return queue_.empty() && !current_; }

 private:
  enum class Exchange : std::uint8_t { none, open, acknowledged, discovered, failed };
  struct Waiting {
    std::shared_ptr<const Notification> notification;
    SteadyTime since;
  };

  explicit Receiver(SnmpReceiver settings);
  static int on_answer(int operation, netsnmp_session* session, int request, netsnmp_pdu* pdu, void* self);

  void send_traps(SteadyTime now);
  void conclude_exchange(SteadyTime now);
  void start_exchange();
  bool send(Pdu pdu);
  void forget_engine();
  void note_outcome(bool delivered);

  SnmpReceiver settings_;
  std::string name_;
  netsnmp_session* session_ = nullptr;
  std::deque<Waiting> queue_;

  /// A burst of traps is spread out, so that it does not overflow the receiver's socket.
  std::size_t burst_ = 32;
  std::size_t sent_in_burst_ = 0;
  SteadyTime burst_end_;

  std::shared_ptr<const Notification> current_;
  Exchange exchange_ = Exchange::none;
  bool knows_engine_ = false;
  /// The engine was discovered for an earlier inform, and may have been replaced since.
  bool engine_is_old_ = false;

  std::string fault_;
  bool failing_ = false;
  std::size_t lost_ = 0;
};

}  // namespace cbc::alarms
