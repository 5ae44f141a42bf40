#include "amf_server.hpp"

#include <fmt/core.h>

#include "cbc/base/text.hpp"

namespace cbc::sim {
namespace {

constexpr std::size_t kFloodWindow = 128;
/// A transfer that is never answered must not be kept for ever.
constexpr std::size_t kMostOpenStreams = 100'000;

http::Response with_body(int status, namf::Body body) {
  return {status, std::move(body.content_type), std::move(body.data)};
}

http::Response as_response(const namf::ProblemDetails& problem) {
  return with_body(problem.status, namf::write(problem));
}

}  // namespace

Result<> AmfServer::listen() {
  auto client = h2::Client::make(loop_, endpoint_.client);
  if (!client) return fail(client.error());
  h2::ServerEvents events;
  events.request = [this](const http::Request& request, const std::shared_ptr<h2::Responder>& responder) {
    serve(request, responder);
  };
  events.connections = [this](std::size_t count) { log(fmt::format("{} connections", count)); };
  auto server = h2::Server::listen(loop_, endpoint_.server, std::move(events));
  if (!server) return fail(server.error());
  server_ = std::move(*server);
  endpoint_.server.port = server_->port();
  notifier_.emplace(std::move(*client));
  apply_reading();
  return {};
}

void AmfServer::hang_up() {
  streams_.clear();
  server_.reset();
  notifier_.reset();
}

bool AmfServer::go_away() {
  if (connections() == 0) return false;
  server_->go_away();
  return true;
}

void AmfServer::apply_reading() {
  if (server_) server_->pause_reading(!reading_);
}

void AmfServer::serve(const http::Request& request, const std::shared_ptr<h2::Responder>& responder) {
  if (endpoint_.server.tls && endpoint_.server.tls->client_ca &&
      (!request.certificate || !request.certificate->fault.empty()))
    return responder->respond(as_response({403, "UNSPECIFIED", "no trusted client certificate"}));
  std::string path;
  for (const std::string& segment : request.path) {
    // What comes before the API's name is the prefix of the apiRoot.
    if (!path.empty() || segment == "namf-comm") path += "/" + segment;
  }
  if (request.method == "POST" && path == namf::kTransferPath) return transfer(request, responder);
  if (request.method == "POST" && path == namf::kSubscriptionsPath)
    return responder->respond(subscribe(request));
  if (request.method == "DELETE" && path.starts_with(fmt::format("{}/", namf::kSubscriptionsPath)))
    return responder->respond(unsubscribe(path.substr(namf::kSubscriptionsPath.size() + 1)));
  responder->respond(as_response({404, "RESOURCE_URI_STRUCTURE_NOT_FOUND", "no such operation"}));
}

void AmfServer::transfer(const http::Request& request, const std::shared_ptr<h2::Responder>& responder) {
  const ConnectionId connection =
      connection_numbers_.try_emplace(request.remote, connection_numbers_.size() + 1).first->second;
  const auto transfer =
      namf::read_transfer_request(request.header("content-type").value_or(""), request.body);
  if (!transfer) {
    received_.add(connection, {}, {{"message", "unreadable"}, {"faults", transfer.error().detail}});
    log(fmt::format("CBC {}: {}", connection, transfer.error().detail));
    return responder->respond(as_response(namf::to_problem(transfer.error())));
  }
  const namf::PwsInformation& pws = transfer->pws;
  received_.add(connection, pws.ngap, details_of(*transfer));
  log(fmt::format("CBC {}: procedure {} {}/{}, {} octets", connection, pws.ngap_message_type.value_or(0),
                  pws.message_identifier, pws.serial_number, pws.ngap.size()));
  if (streams_.size() == kMostOpenStreams) streams_.erase(streams_.begin());
  streams_[++last_stream_] = {connection, responder};
  amf_.receive(last_stream_, *transfer, Now::from_clocks().steady);
  flush();
}

http::Response AmfServer::subscribe(const http::Request& request) {
  const auto asked = namf::read_subscription(request.header("content-type").value_or(""), request.body);
  if (!asked) return as_response(namf::to_problem(asked.error()));
  if (!http::Url::parse(asked->callback_uri))
    return as_response({400, "MANDATORY_IE_INCORRECT", "n2NotifyCallbackUri: expected an http or https URL"});
  const auto id = amf_.subscribe(*asked);
  if (!id) return as_response({403, "UNSPECIFIED", "this AMF takes no subscriptions"});
  log(fmt::format("subscription {} for {}", *id, to_string(asked->information_class)));
  http::Response response = with_body(201, namf::write(namf::SubscriptionCreated{*id}));
  response.headers.emplace_back("location", fmt::format("{}{}/{}", url(), namf::kSubscriptionsPath, *id));
  return response;
}

http::Response AmfServer::unsubscribe(const std::string& id) {
  if (!amf_.unsubscribe(id))
    return as_response({404, "SUBSCRIPTION_NOT_FOUND", "there is no subscription " + quote(id)});
  ++unsubscribed_;
  return {204};
}

void AmfServer::send_due(SteadyTime now) {
  for (AmfAnswer& answer : amf_.take_due(now))
    std::visit([this](auto& one) { send(std::move(one)); }, answer);
}

void AmfServer::send(AmfReply reply) {
  // A stream takes one reply, so repeats find none.
  const auto stream = streams_.extract(reply.to);
  if (!stream) return;
  if (reply.status == 200) {
    if (auto other = false_replies_.extract(reply.procedure)) falsify(reply.body, std::move(other.mapped()));
  }
  sent_.add(stream.mapped().connection, {}, details_of(reply));
  if (reply.status == 0) return stream.mapped().responder->reset();
  http::Response response = with_body(reply.status, std::move(reply.body));
  if (!reply.location.empty()) response.headers.emplace_back("location", reply.location);
  stream.mapped().responder->respond(std::move(response));
}

void AmfServer::send(namf::Notification notification) {
  if (!notifier_ || amf_.subscribers(notification.information_class, notification.pws.nf_id).empty()) return;
  auto octets = apply_tampering(std::move(notification.pws.ngap), per::Layout::ies_only);
  if (!octets) return log("cannot send: " + octets.error().detail);
  notification.pws.ngap = std::move(*octets);
  notify_all(std::move(notification), true);
}

void AmfServer::notify_all(namf::Notification notification, bool traced) {
  for (const auto& [id, subscriber] :
       amf_.subscribers(notification.information_class, notification.pws.nf_id)) {
    notification.subscription_id = id;
    notify(subscriber, namf::write(notification),
           traced ? std::optional(details_of(notification)) : std::nullopt, notification.pws.ngap);
  }
}

void AmfServer::notify(const namf::Subscription& subscriber, const namf::Body& body,
                       const std::optional<json::object>& details, ByteView pdu) {
  const auto number = details ? std::optional(sent_.add(0, pdu, *details)) : std::nullopt;
  notifier_->post(http::Url::parse(subscriber.callback_uri).value(), body,
                  [this, number](const Result<http::Response>& response) {
                    if (!number) return;
                    sent_.annotate(*number, "status", response ? response->status : 0);
                    if (!response) log("cannot notify: " + response.error().detail);
                  });
}

bool AmfServer::takes_flood() const {
  return notifier_ && !amf_.subscriptions().empty() && notifier_->unanswered() < kFloodWindow;
}

void AmfServer::send_flood(const Bytes& pdu) { notify_all(wrap(pdu), false); }

namf::Notification AmfServer::wrap(const Bytes& pdu) const {
  const ngap::Decoded decoded = ngap::decode(pdu, settings().mnc_order);
  namf::Notification notification{.information_class = decoded.key ? namf::InformationClass::pws_bcal
                                                                   : namf::InformationClass::pws_rf};
  const MessageKey key = decoded.key.value_or(MessageKey{});
  notification.pws = {key.message_id, key.serial_number, std::nullopt, pdu};
  if (decoded.header) notification.pws.ngap_message_type = decoded.header->procedure_code;
  return notification;
}

std::string AmfServer::url() const {
  const h2::ServerOptions& options = endpoint_.server;
  const bool v6 = options.address.find(':') != std::string::npos;
  return fmt::format("{}://{}:{}", options.tls ? "https" : "http",
                     v6 ? "[" + options.address + "]" : options.address, options.port);
}

}  // namespace cbc::sim
