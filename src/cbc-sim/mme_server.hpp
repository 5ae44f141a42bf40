#pragma once

#include <map>

#include "cbc/sctp/sctp.hpp"
#include "cbc/sim/mme.hpp"
#include "peer_server.hpp"

namespace cbc::sim {

inline constexpr std::array<std::string_view, 2> kTransportNames{"sctp", "sctp-udp"};

per::Layout sbcap_layout(ByteView octets);

/// An `Mme` on SCTP.
class MmeServer final : public PeerServer {
 public:
  MmeServer(io::Loop& loop, Mme& mme, sctp::Endpoint endpoint)
      : PeerServer(loop, mme), mme_(mme), endpoint_(std::move(endpoint)) {}

  Refusal read_refusal(Order& order, Answering::Mode mode) const override;
  void tamper(Order& order) override;
  bool send_raw(Order& order) override;
  /// An Error Indication. False if no CBC is connected.
  bool send_error(Order& order, SteadyTime now);

  std::size_t connections() const override { return associations_.size(); }
  json::object describe_listener() const override;
  json::object describe() const override;
  json::object describe_pdu(ByteView octets) const override;

 private:
  Result<> listen() override;
  void hang_up() override;
  bool is_open() const override { return listener_ != nullptr; }
  void send_due(SteadyTime now) override;
  void apply_reading() override;
  bool takes_flood() const override;
  void send_flood(const Bytes& pdu) override;

  sctp::Association::Handlers accept(std::unique_ptr<sctp::Association> association);
  void receive(ConnectionId from, ByteView octets);
  void send(const Outgoing& outgoing);
  void send_to_all(const Bytes& octets);

  Mme& mme_;
  sctp::Endpoint endpoint_;
  std::unique_ptr<sctp::Listener> listener_;
  std::map<ConnectionId, std::unique_ptr<sctp::Association>> associations_;
  ConnectionId last_connection_ = 0;
};

}  // namespace cbc::sim
