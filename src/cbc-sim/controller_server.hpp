#pragma once

#include <map>

#include "cbc/sim/controller.hpp"
#include "cbc/tcp/tcp.hpp"
#include "peer_server.hpp"

namespace cbc::sim {

struct ControllerEndpoint {
  /// It also connects from this address.
  tcp::Endpoint local;
  /// If set, it connects to this CBC, and does not listen.
  std::optional<tcp::Endpoint> connect;
  /// If set, it opens a connection to here for its Restarts and Failures, and closes it again.
  std::optional<tcp::Endpoint> report_to;
};

/// A BSC or an RNC on TCP.
class ControllerServer final : public PeerServer {
 public:
  ControllerServer(io::Loop& loop, Controller& controller, ControllerEndpoint endpoint)
      : PeerServer(loop, controller), controller_(controller), endpoint_(std::move(endpoint)) {}

  Refusal read_refusal(Order& order, Answering::Mode mode) const override;
  void tamper(Order& order) override;
  bool send_raw(Order& order) override;

  std::size_t connections() const override { return connections_.size(); }
  json::object describe_listener() const override;
  json::object describe() const override;
  json::object describe_pdu(ByteView octets) const override;

 private:
  Result<> listen() override;
  void hang_up() override;
  bool is_open() const override { return open_; }
  void send_due(SteadyTime now) override;
  void apply_reading() override;
  bool takes_flood() const override;
  void send_flood(const Bytes& pdu) override;

  tcp::Options options() const;
  tcp::Connection::Handlers handlers_for(ConnectionId id);
  void admit(ConnectionId id, std::unique_ptr<tcp::Connection> connection);
  void dial();
  void send(ConnectionId to, const Bytes& octets);
  void report(const Bytes& octets);

  Controller& controller_;
  ControllerEndpoint endpoint_;
  bool open_ = false;
  std::unique_ptr<tcp::Listener> listener_;
  std::unique_ptr<tcp::Connection> dialling_;
  io::Timer redial_{loop_};
  std::unique_ptr<tcp::Connection> reporting_;
  std::map<ConnectionId, std::unique_ptr<tcp::Connection>> connections_;
  ConnectionId last_connection_ = 0;
};

}  // namespace cbc::sim
