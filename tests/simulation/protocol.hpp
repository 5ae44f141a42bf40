#pragma once

#include <memory>

#include "cbc/sim/peer.hpp"

namespace cbc::simulation {

/// One message of a peer, as the core's link reads it.
struct Utterance {
  /// Absent: for whichever connection is up.
  std::optional<sim::ConnectionId> to;
  std::vector<core::Report> reports;
  /// It travels on a connection of its own, so it may pass a response or fall behind one.
  bool apart = false;
  bool subscription_missing = false;
};

/// Carries the core's requests to a simulated peer and its answers back, through the real codecs.
class Protocol {
 public:
  static std::unique_ptr<Protocol> of(sim::Peer& peer);
  virtual ~Protocol() = default;

  virtual void receive(sim::ConnectionId from, const core::Request& request, SteadyTime now) = 0;
  virtual std::vector<Utterance> take_due(SteadyTime now) = 0;
  /// For lack of capacity.
  virtual sim::Refusal refusal() const = 0;
  /// Both tell whether that changed anything, which it never does where there are no subscriptions.
  virtual bool subscribe() { return false; }
  virtual bool forget_subscriptions() { return false; }
};

}  // namespace cbc::simulation
