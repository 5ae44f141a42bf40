#include "mme_server.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace cbc::sim {
namespace {

constexpr std::size_t kTraceEntries = 10'000;
constexpr std::size_t kTraceOctets = std::size_t{64} << 20;

constexpr int kFloodPerTurn = 64;
constexpr std::size_t kFloodBacklog = 4096;

per::Layout layout_of(ByteView octets) {
  const bool error =
      octets.size() > 1 && sbcap::ProcedureCode{octets[1]} == sbcap::ProcedureCode::error_indication;
  return error ? per::Layout::ies_only : per::Layout::with_extensions;
}

void apply(const Tampering& tampering, per::RawPdu& pdu) {
  auto& ies =
      std::ranges::count(pdu.extensions, tampering.ie, &per::RawIe::id) != 0 ? pdu.extensions : pdu.ies;
  auto ie = std::ranges::find(ies, tampering.ie, &per::RawIe::id);
  if (ie == ies.end()) ie = ies.insert(ie, {tampering.ie, per::Criticality::reject});
  ie->criticality = tampering.criticality.value_or(ie->criticality);
  if (tampering.value) ie->value = *tampering.value;
  if (tampering.place == Tampering::Place::first) {
    std::rotate(ies.begin(), ie, ie + 1);
  } else if (tampering.place == Tampering::Place::twice) {
    ies.insert(ie, per::RawIe(*ie));
  } else if (!tampering.value) {
    ies.erase(ie);
  }
}

}  // namespace

Result<per::RawPdu> split_pdu(ByteView octets) { return per::split(octets, layout_of(octets)); }

void Trace::add(ConnectionId connection, ByteView octets) {
  entries_.push_back({total_++, Now::from_clocks().wall, connection, Bytes(octets.begin(), octets.end())});
  octets_ += octets.size();
  while (entries_.size() > kTraceEntries || octets_ > kTraceOctets) {
    octets_ -= entries_.front().octets.size();
    entries_.pop_front();
  }
}

MmeServer::MmeServer(io::Loop& loop, Mme& mme, sctp::Endpoint endpoint)
    : loop_(loop), mme_(mme), endpoint_(std::move(endpoint)), timer_(loop) {}

Result<> MmeServer::open() {
  if (listener_) return {};
  auto listener =
      sctp::listen(loop_, endpoint_, {}, [this](auto association) { return accept(std::move(association)); });
  if (!listener)
    return fail(listener.error().code, fmt::format("{}: {}", mme_.settings().name, listener.error().detail));
  listener_ = std::move(*listener);
  endpoint_ = listener_->endpoint();
  log("link up");
  return {};
}

void MmeServer::close() {
  associations_.clear();
  listener_.reset();
  log("link down");
}

void MmeServer::flush() {
  const SteadyTime now = Now::from_clocks().steady;
  for (const Outgoing& outgoing : mme_.take_due(now)) send(outgoing);
  if (const auto wake = mme_.next_wake()) timer_.after(*wake - now, [this] { flush(); });
}

void MmeServer::send_to_all(const Bytes& octets) {
  for (const auto& [connection, association] : associations_) {
    sent_.add(connection, octets);
    association->send(octets);
  }
}

void MmeServer::set_reading(bool reading) {
  reading_ = reading;
  for (const auto& [connection, association] : associations_) association->set_reading(reading);
}

void MmeServer::flood(std::vector<Bytes> pdus, std::size_t count) {
  flood_ = {.pdus = std::move(pdus), .left = count, .sent = flood_.sent};
  continue_flood();
}

void MmeServer::continue_flood() {
  const auto is_full = [](const auto& entry) { return entry.second->queued_octets() > kFloodBacklog; };
  const bool wait = associations_.empty() || std::ranges::any_of(associations_, is_full);
  for (int turn = 0; !wait && turn < kFloodPerTurn && flood_.left > 0; ++turn) {
    const Bytes& pdu = flood_.pdus[flood_.next++ % flood_.pdus.size()];
    for (const auto& [connection, association] : associations_) association->send(pdu);
    --flood_.left;
    ++flood_.sent;
  }
  if (flood_.left > 0) flood_timer_.after(Millis{wait ? 1 : 0}, [this] { continue_flood(); });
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
  if (octets && !tamperings_.empty()) octets = apply_tampering(std::move(*octets));
  if (!octets) return log("cannot send: " + octets.error().detail);
  if (!outgoing.to) return send_to_all(*octets);
  sent_.add(*outgoing.to, *octets);
  associations_.at(*outgoing.to)->send(std::move(*octets));
}

Result<Bytes> MmeServer::apply_tampering(Bytes octets) {
  auto pdu = split_pdu(octets);
  if (!pdu) return fail(pdu.error());
  const auto is_for_this = [&](const Tampering& tampering) {
    return tampering.procedure == sbcap::ProcedureCode{pdu->header.procedure_code};
  };
  for (const Tampering& tampering : tamperings_) {
    if (is_for_this(tampering)) apply(tampering, *pdu);
  }
  if (std::erase_if(tamperings_, is_for_this) == 0) return octets;
  return per::join(*pdu, layout_of(octets));
}

void MmeServer::log(std::string_view text) const {
  fmt::print(stderr, "{} {}: {}\n", format_time(Now::from_clocks().wall), mme_.settings().name, text);
}

}  // namespace cbc::sim
