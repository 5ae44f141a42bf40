#pragma once

#include <functional>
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
  /// In place of `reports`, where the link needs its state on arrival to read the message.
  Bytes octets;
};

/// One message on its way to a peer.
struct Parcel {
  /// For the trace, if the core's request does not say it.
  std::string text;
  std::function<void(sim::ConnectionId from, SteadyTime now)> arrive;
};

struct Hearing {
  std::vector<core::Report> reports;
  /// What the link sends of its own accord.
  std::vector<Parcel> parcels;
};

/// Carries the core's requests to a simulated peer and its answers back, through the real codecs.
class Protocol {
 public:
  static std::unique_ptr<Protocol> of(sim::Peer& peer);
  virtual ~Protocol() = default;

  virtual std::vector<Parcel> pack(std::vector<core::Request> requests, SteadyTime now) = 0;
  virtual Hearing hear(const Utterance& utterance, SteadyTime /*now*/) { return {utterance.reports}; }
  virtual void connect() {}
  virtual std::vector<Utterance> take_due(SteadyTime now) = 0;
  /// For lack of capacity.
  virtual sim::Refusal refusal() const = 0;
  /// Both tell whether that changed anything, which it never does where there are no subscriptions.
  virtual bool subscribe() { return false; }
  virtual bool forget_subscriptions() { return false; }
};

}  // namespace cbc::simulation
