#include "protocol.hpp"

#include "cbc/base/text.hpp"
#include "cbc/cbsp/dialect.hpp"
#include "cbc/namf/translate.hpp"
#include "cbc/sabp/dialect.hpp"
#include "cbc/sbcap/translate.hpp"
#include "cbc/sim/amf.hpp"
#include "cbc/sim/controller.hpp"
#include "cbc/sim/mme.hpp"
#include "cbc/stream/session.hpp"

namespace cbc::simulation {
namespace {

class OneMessageEach : public Protocol {
 public:
  std::vector<Parcel> pack(std::vector<core::Request> requests, SteadyTime /*now*/) final {
    std::vector<Parcel> parcels;
    parcels.reserve(requests.size());
    for (const core::Request& request : requests)
      parcels.push_back(
          {.arrive = [this, request](auto from, SteadyTime now) { receive(from, request, now); }});
    return parcels;
  }

  virtual void receive(sim::ConnectionId from, const core::Request& request, SteadyTime now) = 0;
};

class Sbcap final : public OneMessageEach {
 public:
  explicit Sbcap(sim::Mme& mme) : mme_(mme) {}

  void receive(sim::ConnectionId from, const core::Request& request, SteadyTime now) override {
    mme_.receive(from, sbcap::decode(sbcap::encode_request(request).value()), now);
  }

  std::vector<Utterance> take_due(SteadyTime now) override {
    std::vector<Utterance> all;
    for (const sim::Outgoing& outgoing : mme_.take_due(now))
      all.push_back({outgoing.to, sbcap::receive(sbcap::encode(outgoing.message).value()).reports});
    return all;
  }

  sim::Refusal refusal() const override { return {static_cast<int>(sbcap::Cause::mme_capacity_exceeded)}; }

 private:
  sim::Mme& mme_;
};

class Namf final : public OneMessageEach {
 public:
  explicit Namf(sim::Amf& amf) : amf_(amf) {}

  void receive(sim::ConnectionId from, const core::Request& request, SteadyTime now) override {
    const namf::Body body = namf::to_transfer(request, {}, amf_.settings().mnc_order).value().body;
    amf_.receive(from, namf::read_transfer_request(body.content_type, body.data).value(), now);
  }

  std::vector<Utterance> take_due(SteadyTime now) override {
    std::vector<Utterance> all;
    for (sim::AmfAnswer& answer : amf_.take_due(now)) {
      if (const auto* reply = std::get_if<sim::AmfReply>(&answer)) {
        namf::Answer read = namf::from_answer(reply->procedure, reply->key, reply->status,
                                              reply->body.content_type, reply->body.data);
        all.push_back({reply->to, std::move(read.reports), false, read.subscription_missing});
        continue;
      }
      auto& notification = std::get<namf::Notification>(answer);
      for (const auto& [id, subscription] : amf_.subscribers(notification.information_class)) {
        notification.subscription_id = id;
        const namf::Body body = namf::write(notification);
        const auto read = namf::read_notification(body.content_type, body.data).value();
        all.push_back({std::nullopt, namf::from_notification(read, amf_.settings().mnc_order).value(), true});
      }
    }
    return all;
  }

  sim::Refusal refusal() const override { return {.code = 503, .cause = "NF_CONGESTION"}; }

  bool subscribe() override {
    if (!amf_.subscriptions().empty()) return false;
    amf_.subscribe({namf::InformationClass::pws_bcal});
    amf_.subscribe({namf::InformationClass::pws_rf});
    return true;
  }

  bool forget_subscriptions() override {
    const bool had = !amf_.subscriptions().empty();
    amf_.forget_subscriptions();
    return had;
  }

 private:
  sim::Amf& amf_;
};

/// CBSP or SABP.
class Stream final : public Protocol {
 public:
  explicit Stream(sim::Controller& controller)
      : controller_(controller),
        session_({controller.settings().radio == Radio::gsm
                      ? cbsp::make_dialect(controller.settings().period_coding)
                      : sabp::make_dialect(controller.settings().mnc_order)}) {}

  std::vector<Parcel> pack(std::vector<core::Request> requests, SteadyTime now) override {
    session_.send(std::move(requests), now);
    return take().parcels;
  }

  Hearing hear(const Utterance& utterance, SteadyTime now) override {
    session_.receive(utterance.octets, now);
    return take();
  }

  void connect() override { session_.forget(); }

  std::vector<Utterance> take_due(SteadyTime now) override {
    std::vector<Utterance> all;
    for (auto& [to, octets] : controller_.take_due(now)) {
      if (!octets.empty()) all.push_back({.to = to, .octets = std::move(octets)});
    }
    return all;
  }

  /// The same number in both protocols.
  sim::Refusal refusal() const override { return {static_cast<int>(sabp::Cause::rnc_capacity_exceeded)}; }

 private:
  Hearing take() {
    stream::Session::Output output = session_.take();
    Hearing hearing{std::move(output.reports)};
    for (const Bytes& octets : output.messages) {
      hearing.parcels.push_back({to_hex(octets).substr(0, 120), [this, octets](auto from, SteadyTime now) {
                                   controller_.receive(from, octets, now);
                                 }});
    }
    return hearing;
  }

  sim::Controller& controller_;
  stream::Session session_;
};

}  // namespace

std::unique_ptr<Protocol> Protocol::of(sim::Peer& peer) {
  if (auto* controller = dynamic_cast<sim::Controller*>(&peer)) return std::make_unique<Stream>(*controller);
  if (auto* amf = dynamic_cast<sim::Amf*>(&peer)) return std::make_unique<Namf>(*amf);
  return std::make_unique<Sbcap>(dynamic_cast<sim::Mme&>(peer));
}

}  // namespace cbc::simulation
