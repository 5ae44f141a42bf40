#include <algorithm>

#include "controllers.hpp"

namespace cbc::sim {
namespace {

using RequestKind = CellRequest::Kind;

bool is_message(const Transmission& transmission, const CellRequest& request, MessageKey key) {
  const MessageKey held = transmission.notification->key;
  return held.message_id == key.message_id && held.serial_number >> 4 == key.serial_number >> 4 &&
         request.emergency.value_or(transmission.is_primary()) == transmission.is_primary();
}

/// Those that have not refused.
CellSet willing(const std::map<CellIndex, CellResult>& results) {
  std::vector<CellIndex> cells;
  for (const auto& [cell, result] : results) {
    if (!result.cause) cells.push_back(cell);
  }
  return CellSet(cells);
}

std::vector<CellId> cells_served_by(const Peer& peer, const Topology& topology) {
  std::vector<CellId> cells;
  for (CellIndex cell = 0; cell < topology.cells().size(); ++cell) {
    if (peer.serves(topology.node_of(cell))) cells.push_back(topology.cells()[cell].id);
  }
  return cells;
}

}  // namespace

std::unique_ptr<Controller> Controller::make(PeerSettings settings, Ran& ran) {
  const auto make_one = settings.radio == Radio::gsm ? make_bsc : make_rnc;
  return make_one(std::move(settings), ran);
}

Controller::Controller(PeerSettings settings, Ran& ran, Causes causes)
    : AnsweringPeer(std::move(settings), ran),
      causes_(causes),
      cells_(cells_served_by(*this, ran.topology())) {}

/// The modes count a query as a write, and a reset as a stop.
void Controller::take(ConnectionId from, const CellRequest& request, SteadyTime now) {
  const bool stops = request.kind == RequestKind::kill || request.kind == RequestKind::reset;
  handle(from, request, stops ? core::Procedure::stop : core::Procedure::write, now);
}

/// It says nothing before its cells have acted.
ControllerMessage Controller::accept(ConnectionId from, const CellRequest& /*request*/) const {
  return {from};
}

ControllerMessage Controller::refuse(ConnectionId from, const CellRequest& request,
                                     const Answering& how) const {
  const int cause = how.refusal.code.value_or(causes_.unspecified);
  if (how.mode == Answering::Mode::error) return {from, complain(request, cause, how.refusal)};
  std::vector<CellResult> all;
  for (const auto& [cell, result] : results_for(request, all)) all.push_back(result);
  for (CellResult& result : all) result.cause = cause;
  return {from, respond(request, all, how.refusal)};
}

std::vector<ControllerMessage> Controller::carry_out(ConnectionId from, const CellRequest& request,
                                                     SteadyTime now) {
  ran().advance(now);
  std::vector<CellResult> all;
  Results results = results_for(request, all);
  if (request.kind == RequestKind::write) {
    write(request, results, now);
  } else if (request.kind == RequestKind::kill) {
    ran().stop([&](const Transmission& each) { return is_message(each, request, request.key); },
               find_message(request, request.key, results), now);
  } else if (request.kind == RequestKind::status) {
    find_message(request, request.key, results);
  } else if (request.kind == RequestKind::reset) {
    ran().stop([](const Transmission&) { return true; }, willing(results), now);
  } else if (request.kind == RequestKind::set_drx) {
    set_drx(request.drx, results);
  } else {
    for (const auto& [id, transmission] : ran().transmissions()) {
      if (transmission.is_primary()) continue;
      for (const CellIndex cell : (transmission.cells & willing(results)).to_vector())
        results[cell].load = std::min(1.0, results[cell].load + load_of(transmission));
    }
  }
  for (const auto& [cell, result] : results) all.push_back(result);
  return {{from, respond(request, all, {})}};
}

Controller::Results Controller::results_for(const CellRequest& request,
                                            std::vector<CellResult>& others) const {
  const Topology& topology = ran().topology();
  Results results;
  for (const Place& place : request.places) {
    const std::vector<CellId> found = cells_.find(place);
    if (found.empty()) others.push_back({place, causes_.unknown_cell});
    for (const CellId id : found) {
      const CellIndex cell = topology.find(id).value();
      const bool works =
          !ran().failed().contains(cell) && ran().state(topology.node_of(cell)) == NodeState::normal;
      results[cell] = {Place::of(id), works ? std::nullopt : std::optional(causes_.not_operational)};
    }
  }
  return results;
}

CellSet Controller::find_message(const CellRequest& request, MessageKey key, Results& results) const {
  const CellSet asked = willing(results);
  CellSet found;
  for (const auto& [id, transmission] : ran().transmissions()) {
    if (!is_message(transmission, request, key)) continue;
    found |= transmission.cells & asked;
    const auto sent = static_cast<std::uint16_t>(std::min<std::uint64_t>(transmission.sent, UINT16_MAX));
    for (const CellIndex cell : (transmission.cells & asked).to_vector())
      results[cell].broadcasts = std::max(results[cell].broadcasts, sent);
  }
  for (const CellIndex cell : (asked - found).to_vector()) results[cell].cause = causes_.unknown_message;
  return found;
}

void Controller::write(const CellRequest& request, Results& results, SteadyTime now) {
  if (request.replaced_serial) {
    const MessageKey old{request.key.message_id, *request.replaced_serial};
    ran().stop([&](const Transmission& each) { return is_message(each, request, old); },
               find_message(request, old, results), now);
  }
  for (const auto& [id, transmission] : ran().transmissions()) {
    // A GSM cell has room for one emergency message, and does not look whether it is the same.
    const bool occupies = request.emergency == true && transmission.is_primary();
    if (!occupies && !is_message(transmission, request, request.key)) continue;
    for (const CellIndex cell : (transmission.cells & willing(results)).to_vector())
      results[cell].cause = occupies ? causes_.no_capacity : causes_.already_there;
  }
  Target target{.cells = willing(results)};
  for (const CellIndex cell : target.cells.to_vector())
    target.nodes.push_back(ran().topology().node_of(cell));
  ran().write(request.warning, target, now);
}

void Controller::set_drx(const link::Drx& drx, Results& results) {
  for (const CellIndex cell : willing(results).to_vector()) {
    link::Drx& known = drx_[ran().topology().cells()[cell].id];
    const link::Drx next{drx.schedule_period ? drx.schedule_period : known.schedule_period,
                         drx.reserved_slots ? drx.reserved_slots : known.reserved_slots};
    if (next.schedule_period.value_or(0) > 0 && next.reserved_slots >= next.schedule_period) {
      results[cell].cause = causes_.bad_drx;
    } else {
      known = next;
    }
  }
}

}  // namespace cbc::sim
