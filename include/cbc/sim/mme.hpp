#pragma once

#include <optional>
#include <variant>
#include <vector>

#include "cbc/sbcap/codec.hpp"
#include "cbc/sim/answering_peer.hpp"

namespace cbc::sim {

using MmeRequest = std::variant<sbcap::WriteReplaceRequest, sbcap::StopRequest>;

struct Outgoing {
  /// Absent: to every connected CBC.
  std::optional<ConnectionId> to;
  sbcap::Message message;
};

/// The MME's side of SBc-AP (TS 29.168).
class Mme final : public AnsweringPeer<MmeRequest, Outgoing> {
 public:
  using AnsweringPeer::AnsweringPeer;

  void receive(ConnectionId from, const sbcap::Message& message, SteadyTime now);
  /// Also answers a faulty PDU, as section 4.5 says.
  void receive(ConnectionId from, const sbcap::Decoded& pdu, SteadyTime now);
  /// Queues an indication for every CBC.
  void relay(sbcap::Message indication, SteadyTime now);
  void relay_restart(const Outage& outage, SteadyTime now) override;
  void relay_failure(const Outage& outage, SteadyTime now) override;

 private:
  Outgoing accept(ConnectionId from, const MmeRequest& request) const override;
  Outgoing refuse(ConnectionId from, const MmeRequest& request, const Answering& how) const override;
  std::vector<Outgoing> carry_out(ConnectionId from, const MmeRequest& request, SteadyTime now) override;
  Routing route_of(const MmeRequest& request) const;
};

}  // namespace cbc::sim
