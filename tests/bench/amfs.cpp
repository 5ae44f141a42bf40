// bench-rig amfs COUNT
//
// AMFs in clear that take the orders of a `Recorder`. The indication that follows a response at once has all
// the request's cells; those that are prepared are one for each gNB, as from an AMF that aggregates nothing.

#include <deque>

#include "cbc/h2/client.hpp"
#include "cbc/h2/server.hpp"
#include "cbc/namf/bodies.hpp"
#include "cbc/ngap/codec.hpp"
#include "recorder.hpp"

namespace cbc::bench {
namespace {

constexpr std::size_t kOpenNotifications = 100;

/// The JSON leads the body, so the answer need not wait for a long one to be taken apart.
std::uint16_t member_of(const std::string& body, const std::string& name) {
  const std::size_t at = body.find('"' + name + "\":");
  if (at == std::string::npos) throw std::runtime_error("a transfer without " + name);
  return static_cast<std::uint16_t>(std::strtoul(body.c_str() + at + name.size() + 3, nullptr, 10));
}

std::uint8_t message_type(const Arrival& arrival) {
  return static_cast<std::uint8_t>(arrival.stop ? ngap::ProcedureCode::pws_cancel
                                                : ngap::ProcedureCode::write_replace_warning);
}

http::Response answer_with(int status, namf::Body body) {
  return {status, std::move(body.content_type), std::move(body.data)};
}

namf::Body notification_of(const Arrival& arrival, std::vector<CellId> cells, std::optional<NodeId> gnb) {
  ngap::Message response;
  if (arrival.stop) {
    auto& cancelled = response.emplace<ngap::CancelResponse>(ngap::CancelResponse{arrival.key}).cancelled;
    for (const CellId cell : cells) cancelled.cells.push_back({cell, 1});
  } else {
    response = ngap::WriteReplaceResponse{arrival.key, {std::move(cells)}};
  }
  return namf::write(namf::Notification{.subscription_id = "1",
                                        .pws = {arrival.key.message_id, arrival.key.serial_number,
                                                message_type(arrival), ngap::encode(response).value()},
                                        .ran_node_id = gnb});
}

class Amfs final : public Recorder {
 public:
  explicit Amfs(std::size_t count) : amfs_(count) {
    for (std::size_t amf = 0; amf < count; ++amf) {
      amfs_[amf].server =
          h2::Server::listen(loop(), {}, {.request = std::bind_front(&Amfs::serve, this, amf)}).value();
      add_port(amfs_[amf].server->port());
    }
  }

 private:
  struct Amf {
    std::unique_ptr<h2::Server> server;
    /// To the latest subscriber.
    std::unique_ptr<h2::Connection> connection;
    std::string callback;
    std::deque<namf::Body> waiting;
    std::size_t open = 0;
  };

  void serve(std::size_t amf, http::Request request, const std::shared_ptr<h2::Responder>& responder) {
    Arrival arrival{.peer = amf, .time_ns = now_ns()};
    if (request.method == "DELETE") return responder->respond({204});
    arrival.content_type = request.header("content-type").value_or("");
    if (request.path.back() == "subscriptions") {
      subscribe(amfs_[amf], namf::read_subscription(arrival.content_type, request.body).value());
      return responder->respond(answer_with(201, namf::write(namf::SubscriptionCreated{"1"})));
    }
    arrival.key = {member_of(request.body, "messageIdentifier"), member_of(request.body, "serialNumber")};
    arrival.stop = member_of(request.body, "ngapMessageType") != message_type(arrival);
    arrival.octets = std::move(request.body);
    const namf::PwsResponseData data{message_type(arrival), arrival.key.message_id,
                                     arrival.key.serial_number};
    responder->respond(answer_with(200, namf::write(namf::TransferResponse{.pws = data})));
    if (indicates()) {
      amfs_[amf].waiting.push_back(notification_of(arrival, cells_of(arrival), std::nullopt));
      notify(amfs_[amf]);
    }
    keep(std::move(arrival));
  }

  void subscribe(Amf& amf, const namf::Subscription& subscription) {
    const auto url = http::Url::parse(subscription.callback_uri).value();
    if (std::exchange(amf.callback, url.target) == url.target) return;
    amf.connection = client_.connect(url, {});
    amf.open = 0;
  }

  static void notify(Amf& amf) {
    for (; amf.open < kOpenNotifications && !amf.waiting.empty(); amf.waiting.pop_front(), ++amf.open) {
      auto& [content_type, data] = amf.waiting.front();
      amf.connection->send({"POST", amf.callback, std::move(content_type), h2::share(std::move(data))},
                           [&amf](const Result<http::Response>& response) {
                             if (response && response->status != 204)
                               throw std::runtime_error("a notification was refused: " + response->body);
                             --amf.open;
                             notify(amf);
                           });
    }
  }

  std::vector<CellId> cells_of(const Arrival& arrival) const override {
    const auto transfer = namf::read_transfer_request(arrival.content_type, arrival.octets);
    if (!transfer) throw std::runtime_error("a faulty transfer: " + transfer.error().detail);
    auto decoded = ngap::decode(transfer->pws.ngap);
    if (!decoded.message || !decoded.faults.empty() || decoded.key != arrival.key)
      throw std::runtime_error("a faulty request: " + decoded.syntax_error + ngap::describe(decoded.faults));
    auto& area = arrival.stop ? std::get<ngap::CancelRequest>(*decoded.message).warning_area
                              : std::get<ngap::WriteReplaceRequest>(*decoded.message).warning_area;
    return area ? std::move(std::get<std::vector<CellId>>(*area)) : std::vector<CellId>();
  }

  io::Task prepare(const Arrival& arrival) override {
    const auto gnb_of = [](CellId cell) { return NodeId(cell, default_node_bits(Radio::nr)); };
    const auto cells = cells_of(arrival);
    std::vector<namf::Body> bodies;
    for (auto first = cells.begin(), last = first; first != cells.end(); first = last) {
      while (last != cells.end() && gnb_of(*last) == gnb_of(*first)) ++last;
      bodies.push_back(notification_of(arrival, {first, last}, gnb_of(*first)));
    }
    return [&amf = amfs_[arrival.peer], bodies = std::move(bodies)]() mutable {
      for (namf::Body& body : bodies) amf.waiting.push_back(std::move(body));
      notify(amf);
    };
  }

  h2::Client client_ = h2::Client::make(loop()).value();
  std::vector<Amf> amfs_;
};

}  // namespace

void run_amfs(const Words& arguments) { Amfs(number(arguments.at(0))).run(); }

}  // namespace cbc::bench
