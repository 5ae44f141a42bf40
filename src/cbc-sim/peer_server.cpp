#include "peer_server.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "kinds.hpp"

namespace cbc::sim {
namespace {

constexpr std::size_t kTraceEntries = 10'000;
constexpr std::size_t kTraceOctets = std::size_t{64} << 20;
constexpr int kFloodPerTurn = 64;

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

std::size_t Trace::add(ConnectionId connection, ByteView octets, json::object details) {
  entries_.push_back(
      {total_, Now::from_clocks().wall, connection, Bytes(octets.begin(), octets.end()), std::move(details)});
  octets_ += octets.size();
  while (entries_.size() > kTraceEntries || octets_ > kTraceOctets) {
    octets_ -= entries_.front().octets.size();
    entries_.pop_front();
  }
  return total_++;
}

void Trace::annotate(std::size_t number, std::string_view key, int value) {
  const std::size_t first = total_ - entries_.size();
  if (number >= first) entries_[number - first].details[key] = value;
}

Result<> PeerServer::open() {
  if (is_open()) return {};
  if (const auto listening = listen(); !listening)
    return fail(listening.error().code, fmt::format("{}: {}", settings().name, listening.error().detail));
  log("link up");
  return {};
}

void PeerServer::close() {
  hang_up();
  log("link down");
}

void PeerServer::flush() {
  const SteadyTime now = Now::from_clocks().steady;
  send_due(now);
  if (const auto wake = peer_.next_wake()) timer_.after(*wake - now, [this] { flush(); });
}

void PeerServer::set_reading(bool reading) {
  reading_ = reading;
  apply_reading();
}

void PeerServer::flood(std::vector<Bytes> pdus, std::size_t count) {
  flood_ = {.pdus = std::move(pdus), .left = count, .sent = flood_.sent};
  continue_flood();
}

void PeerServer::continue_flood() {
  const bool wait = !takes_flood();
  for (int turn = 0; !wait && turn < kFloodPerTurn && flood_.left > 0; ++turn) {
    send_flood(flood_.pdus[flood_.next++ % flood_.pdus.size()]);
    --flood_.left;
    ++flood_.sent;
  }
  if (flood_.left > 0) flood_timer_.after(Millis{wait ? 1 : 0}, [this] { continue_flood(); });
}

json::object PeerServer::describe() const {
  json::object object = describe_listener();
  const Kind& kind = kind_of(settings().radio);
  const Traits& traits = settings().traits;
  object["kind"] = kind.peer;
  object["link"] = is_open() ? "up" : "down";
  object["connections"] = connections();
  object["mode"] = name_of(peer_.answering().mode, kModeNames);
  object["reading"] = reading_;
  object["flooded"] = flood_.sent;
  object["held"] = peer_.held();
  object["received"] = received_.total();
  object["sent"] = sent_.total();
  if (has_location_areas(kind.radio)) return object;
  object["indications"] = traits.indications;
  object["cells_per_indication"] = traits.cells_per_indication;
  object["indication_delay_ms"] = traits.indication_delay.count();
  object[fmt::format("global_{}_id", kind.node)] = traits.routes_by_node;
  object["unknown_tais"] = names(traits.unknown_tais);
  return object;
}

Result<Bytes> PeerServer::apply_tampering(Bytes octets, per::Layout layout) {
  if (tamperings_.empty()) return octets;
  auto pdu = per::split(octets, layout);
  if (!pdu) return fail(pdu.error());
  const auto is_for_this = [&](const Tampering& tampering) {
    return tampering.procedure_code == pdu->header.procedure_code;
  };
  for (const Tampering& tampering : tamperings_) {
    if (is_for_this(tampering)) apply(tampering, *pdu);
  }
  if (std::erase_if(tamperings_, is_for_this) == 0) return octets;
  return per::join(*pdu, layout);
}

void PeerServer::log(std::string_view text) const {
  fmt::print(stderr, "{} {}: {}\n", format_time(Now::from_clocks().wall), settings().name, text);
}

}  // namespace cbc::sim
