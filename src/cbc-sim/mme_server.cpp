#include "mme_server.hpp"

#include <fmt/core.h>

namespace cbc::sim {
namespace {

/// What an MME sends, by procedure code.
constexpr std::array<std::string_view, 7> kAnswers{
    "write_replace_response", "stop_response",      "error_indication",  "write_replace_indication",
    "stop_indication",        "restart_indication", "failure_indication"};

}  // namespace

per::Layout sbcap_layout(ByteView octets) {
  const bool error =
      octets.size() > 1 && sbcap::ProcedureCode{octets[1]} == sbcap::ProcedureCode::error_indication;
  return error ? per::Layout::ies_only : per::Layout::with_extensions;
}

Refusal MmeServer::read_refusal(Order& order, Answering::Mode /*mode*/) const {
  return {order.number<int>("cause", 1, 255), read_diagnostics(order)};
}

void MmeServer::tamper(Order& order) {
  const auto procedure_code = order.required("message", order.choice<std::uint8_t>("message", kAnswers));
  tamperings_.push_back(read_tampering(order, procedure_code));
}

bool MmeServer::send_raw(Order& order) {
  const Bytes octets = order.required("hex", order.hex("hex"));
  order.finish();
  send_to_all(octets);
  return connections() > 0;
}

bool MmeServer::send_error(Order& order, SteadyTime now) {
  const sbcap::ErrorIndication error{
      order.number<sbcap::Cause>("cause", 0, 255).value_or(sbcap::Cause::unspecified_error),
      read_diagnostics(order)};
  order.finish();
  if (connections() > 0) mme_.relay(error, now);
  return connections() > 0;
}

Result<> MmeServer::listen() {
  auto listener =
      sctp::listen(loop_, endpoint_, {}, [this](auto association) { return accept(std::move(association)); });
  if (!listener) return fail(listener.error());
  listener_ = std::move(*listener);
  endpoint_ = listener_->endpoint();
  return {};
}

void MmeServer::hang_up() {
  associations_.clear();
  listener_.reset();
}

void MmeServer::send_due(SteadyTime now) {
  for (const Outgoing& outgoing : mme_.take_due(now)) send(outgoing);
}

void MmeServer::send_to_all(const Bytes& octets) {
  for (const auto& [connection, association] : associations_) {
    sent_.add(connection, octets);
    association->send(octets);
  }
}

void MmeServer::apply_reading() {
  for (const auto& [connection, association] : associations_) association->set_reading(reading_);
}

bool MmeServer::takes_flood() const { return all_have_room(associations_); }

void MmeServer::send_flood(const Bytes& pdu) {
  for (const auto& [connection, association] : associations_) association->send(pdu);
}

sctp::Association::Handlers MmeServer::accept(std::unique_ptr<sctp::Association> association) {
  const ConnectionId id = ++last_connection_;
  association->set_reading(reading_);
  associations_.emplace(id, std::move(association));
  log(fmt::format("CBC {} connected", id));
  return {.on_up = [] {},
          .on_message = [this, id](ByteView octets) { receive(id, octets); },
          .on_oversize = [this, id] { log(fmt::format("CBC {} sent a message that is too long", id)); },
          .on_down =
              [this, id](const std::string& reason) {
                log(fmt::format("CBC {} is gone: {}", id, reason));
                associations_.erase(id);
              }};
}

void MmeServer::receive(ConnectionId from, ByteView octets) {
  received_.add(from, octets);
  const sbcap::Decoded pdu = sbcap::decode(octets, mme_.settings().mnc_order);
  const std::string key = pdu.key ? fmt::format(" {}/{}", pdu.key->message_id, pdu.key->serial_number) : "";
  log(fmt::format("CBC {}: {}{}, {} octets", from, pdu.header ? sbcap::describe(*pdu.header) : "no SBc-AP",
                  key, octets.size()));
  mme_.receive(from, pdu, Now::from_clocks().steady);
  flush();
}

void MmeServer::send(const Outgoing& outgoing) {
  if (outgoing.to ? !associations_.contains(*outgoing.to) : associations_.empty()) return;
  auto octets = sbcap::encode(outgoing.message, mme_.settings().mnc_order);
  if (octets) {
    const per::Layout layout = sbcap_layout(*octets);
    octets = apply_tampering(std::move(*octets), layout);
  }
  if (!octets) return log("cannot send: " + octets.error().detail);
  if (!outgoing.to) return send_to_all(*octets);
  sent_.add(*outgoing.to, *octets);
  associations_.at(*outgoing.to)->send(std::move(*octets));
}

}  // namespace cbc::sim
