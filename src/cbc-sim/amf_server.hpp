#pragma once

#include <map>

#include "cbc/h2/server.hpp"
#include "cbc/sim/amf.hpp"
#include "notifier.hpp"
#include "peer_server.hpp"

namespace cbc::sim {

struct AmfEndpoint {
  h2::ServerOptions server;
  /// For its notifications.
  h2::ClientTls client;
};

/// An `Amf` on HTTP/2.
class AmfServer final : public PeerServer {
 public:
  AmfServer(io::Loop& loop, Amf& amf, AmfEndpoint endpoint)
      : PeerServer(loop, amf), amf_(amf), endpoint_(std::move(endpoint)) {}

  Refusal read_refusal(Order& order, Answering::Mode mode) const override;
  void tamper(Order& order) override;
  bool send_raw(Order& order) override;
  void forget_subscriptions() { amf_.forget_subscriptions(); }
  /// False if no CBC is connected.
  bool go_away();

  std::size_t connections() const override { return server_ ? server_->connections() : 0; }
  json::object describe_listener() const override;
  json::object describe() const override;
  json::object describe_pdu(ByteView octets) const override;

 private:
  /// A transfer that awaits its reply.
  struct Stream {
    ConnectionId connection = 0;
    std::shared_ptr<h2::Responder> responder;
  };

  /// A whole body, or the unknownTaiList of the true one.
  using FalseReply = std::variant<namf::Body, std::vector<TrackingArea>>;

  static void falsify(namf::Body& body, FalseReply how);
  Result<> listen() override;
  void hang_up() override;
  bool is_open() const override { return server_ != nullptr; }
  void send_due(SteadyTime now) override;
  void apply_reading() override;
  bool takes_flood() const override;
  void send_flood(const Bytes& pdu) override;

  void serve(const http::Request& request, const std::shared_ptr<h2::Responder>& responder);
  void transfer(const http::Request& request, const std::shared_ptr<h2::Responder>& responder);
  http::Response subscribe(const http::Request& request);
  http::Response unsubscribe(const std::string& id);
  void send(AmfReply reply);
  void send(namf::Notification notification);
  /// With `details` it is traced, with the PDU.
  void notify(const namf::Subscription& subscriber, const namf::Body& body,
              const std::optional<json::object>& details, ByteView pdu = {});
  void notify_all(namf::Notification notification, bool traced);
  /// Any octets, as the notification that they seem to be.
  namf::Notification wrap(const Bytes& pdu) const;
  std::string url() const;

  Amf& amf_;
  AmfEndpoint endpoint_;
  std::unique_ptr<h2::Server> server_;
  std::optional<Notifier> notifier_;
  /// By the client's address and port.
  std::map<std::string, ConnectionId> connection_numbers_;
  std::map<ConnectionId, Stream> streams_;
  ConnectionId last_stream_ = 0;
  std::size_t unsubscribed_ = 0;
  /// For the next 200 of each procedure.
  std::map<core::Procedure, FalseReply> false_replies_;
};

// What a trace tells of each, beside the PDU.
json::object details_of(const namf::TransferRequest& transfer);
json::object details_of(const AmfReply& reply);
json::object details_of(const namf::Notification& notification);

}  // namespace cbc::sim
