#pragma once

#include <map>
#include <variant>

#include "cbc/namf/bodies.hpp"
#include "cbc/ngap/codec.hpp"
#include "cbc/sim/answering_peer.hpp"

namespace cbc::sim {

struct AmfRequest {
  namf::TransferRequest transfer;
  std::variant<ngap::WriteReplaceRequest, ngap::CancelRequest> pdu;
};

/// The HTTP response to a transfer.
struct AmfReply {
  ConnectionId to = 0;
  core::Procedure procedure{};
  MessageKey key;
  /// 0: the stream is reset.
  int status = 0;
  namf::Body body;
  std::string location;
};

/// A notification goes to each of `Amf::subscribers`, with that one's id.
using AmfAnswer = std::variant<AmfReply, namf::Notification>;

/// The AMF's side of Namf_Communication (TS 29.518 section 5.2.2.4), with NGAP towards its gNBs.
class Amf final : public AnsweringPeer<AmfRequest, AmfAnswer> {
 public:
  using Subscriptions = std::map<std::string, namf::Subscription>;
  using AnsweringPeer::AnsweringPeer;

  /// Also answers a transfer whose PDU is faulty, or is not what the JSON says.
  void receive(ConnectionId from, const namf::TransferRequest& transfer, SteadyTime now);
  void relay_restart(const Outage& outage, SteadyTime now) override;
  void relay_failure(const Outage& outage, SteadyTime now) override;

  /// Gives the id, or nothing if it takes no subscriptions.
  std::optional<std::string> subscribe(namf::Subscription subscription);
  bool unsubscribe(const std::string& id) { return subscriptions_.erase(id) != 0; }
  void forget_subscriptions() { subscriptions_.clear(); }
  const Subscriptions& subscriptions() const { return subscriptions_; }
  std::size_t subscribed() const { return subscribed_; }
  /// Those of this class. Where both name their NF instance, it must be the same.
  Subscriptions subscribers(namf::InformationClass kind, std::string_view nf_id = {}) const;

 private:
  AmfAnswer accept(ConnectionId from, const AmfRequest& request) const override;
  AmfAnswer refuse(ConnectionId from, const AmfRequest& request, const Answering& how) const override;
  std::vector<AmfAnswer> carry_out(ConnectionId from, const AmfRequest& request, SteadyTime now) override;
  Routing route_of(const namf::TransferRequest& transfer) const;
  namf::Notification notification(const ngap::Message& message, namf::InformationClass kind) const;
  void relay(const ngap::Message& indication, NodeId node, SteadyTime now);

  Subscriptions subscriptions_;
  std::size_t subscribed_ = 0;
};

}  // namespace cbc::sim
