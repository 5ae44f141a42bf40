#include <algorithm>

#include "delivery.hpp"
#include "requests.hpp"

namespace cbc::core {
namespace {

/// Reloads and rewrites wait while a peer has this many requests outstanding, so that nothing urgent ever
/// queues behind more than that.
constexpr std::size_t kRoutineWindow = 128;

/// Listing a million cells at once would keep the core from a warning for too long. So when this many are
/// listed, other lists as long wait for the next advance, before which the first can leave.
constexpr std::size_t kLongList = 16384;

/// Of the 65,535 that a BSC is given at most, whose periods are rounded.
constexpr int kBroadcastsUntilRenewal = 45000;

bool has_long_list(const Actions& actions) {
  return std::ranges::any_of(actions.sends,
                             [](const auto& send) { return send.request.cells.size() >= kLongList; });
}

}  // namespace

/// The first member that is up, among those that have failed least.
std::optional<std::size_t> Delivery::choose_member(const Leg& leg) const {
  std::optional<std::size_t> best;
  for (std::size_t index = 0; index < leg.members.size(); ++index) {
    const Member& member = leg.members[index];
    if (network_->peers[member.peer].state != Peer::State::up) continue;
    if (!best || member.failures < leg.members[*best].failures) best = index;
  }
  return best;
}

CellSet Delivery::owed_at(Seat seat, Procedure procedure, bool chosen) const {
  const std::size_t which = index_of(procedure);
  CellSet owed = chased(seat.known, seat.record, procedure) - seat.member.exchanges[which].in_flight();
  if (chosen) {
    CellSet shared =
        procedure == Procedure::write ? seat.known.to_write : seat.known.to_stop - seat.known.stop_refused;
    for (const Member& member : seat.leg.members) shared -= member.exchanges[which].in_flight();
    owed |= shared;
  }
  if (procedure == Procedure::stop || owed.empty()) return owed;

  // A write without lists would reach cells whose stop is not through yet.
  const bool whole = owed.contains(kEverywhere) && broadcast_.withdrawn.empty();
  return whole && !(seat.known.to_stop - seat.known.stop_refused).empty() ? CellSet{}
                                                                          : owed - seat.known.to_stop;
}

bool Delivery::dispatch(Procedure procedure, bool routine, Now now, Actions& actions) {
  bool throttled = false;
  const std::size_t which = index_of(procedure);
  for (const Route route : routes()) {
    const auto chosen = choose_member(route.leg);
    for (std::size_t turn = 0; turn < route.leg.members.size(); ++turn) {
      // The chosen member comes first, or what is owed to another in particular would pass for the pool's
      // request.
      const std::size_t index = (chosen.value_or(0) + turn) % route.leg.members.size();
      const Seat at = seat(route, index);
      const Peer& peer = network_->peers[at.member.peer];
      recount(at.member);
      if (peer.state != Peer::State::up || at.member.retry_at[which] > now.steady) continue;
      CellSet owed = owed_at(at, procedure, chosen == index);
      if (procedure == Procedure::write && !routine) owed -= route.leg.routine;
      if (owed.empty()) continue;
      if (owed.size() >= kLongList && !owed.contains(kEverywhere) && has_long_list(actions)) {
        actions.lists_wait = lists_wait_ = true;
        continue;
      }

      std::size_t budget = route.leg.one_at_a_time[which] ? 1 : SIZE_MAX;
      if (at.member.exchanges[which].is_open() && (routine || budget == 1)) continue;
      if (routine) budget = std::min(budget, kRoutineWindow - std::min(peer.outstanding, kRoutineWindow));
      throttled = throttled || budget == 0;
      send_all(at, procedure, owed, budget, now, actions);
    }
    if ((procedure == Procedure::write ? route.known.to_write : route.known.to_stop).empty())
      route.leg.one_at_a_time[which] = false;
  }
  return throttled;
}

/// Sends up to `budget` requests.
void Delivery::send_all(Seat seat, Procedure procedure, const CellSet& owed, std::size_t budget, Now now,
                        Actions& actions) {
  if (budget == 0) return;
  const Request blank{.procedure = procedure, .key = broadcast_.key};
  const bool write = procedure == Procedure::write;
  // Once a part of a whole-network broadcast is cancelled, only lists can keep a write out of that part.
  if (owed.contains(kEverywhere) && (!write || broadcast_.withdrawn.empty())) {
    // At a BSC it also starts beside the ETWS warning that has displaced it, and only a stop ends it there.
    const CellSet beside = displaced_ & network_->controlled() & network_->pools[seat.leg.pool].cells;
    send(seat, blank, write ? owed | seat.known.assigned | beside : owed, now, actions);
    return;
  }

  CellSet rest = owed;
  if (write) {
    seat.leg.reloading &= seat.known.to_write;
    if (seat.leg.reloading.empty()) seat.leg.reloads.clear();
    rest -= seat.leg.reloading;
  }
  const std::size_t limit = network_->peers[seat.member.peer].max_cells;
  if (real(rest).empty()) {
    const CellSet pseudo = std::exchange(rest, {});
    // There is no list to send for these.
    for (CellSet* set : {&seat.known.to_write, &seat.record.unanswered[0], &seat.record.unanswered[1]})
      *set -= pseudo;
    if (!write) seat.known.to_stop -= pseudo;
  }
  for (const CellSet& part : split(rest, network_->table(), limit)) {
    if (budget-- == 0) return;
    send(seat, blank, part, now, actions);
  }
  if (!write) return;

  for (auto reload = seat.leg.reloads.begin(); reload != seat.leg.reloads.end() && budget > 0;) {
    if (!reload->second.cells.intersects(seat.leg.reloading)) {
      reload = seat.leg.reloads.erase(reload);
      continue;
    }
    const CellSet cells = reload->second.cells & owed & seat.leg.reloading;
    for (const CellSet& part : split(cells, network_->table(), limit)) {
      if (budget == 0) return;
      Request request = blank;
      request.node = reload->first;
      if (real(part) != part) {
        request.cells = reload->second.strangers;
        request.areas = reload->second.areas;
      }
      send(seat, std::move(request), part, now, actions);
      --budget;
    }
    ++reload;
  }
}

void Delivery::send(Seat seat, Request request, const CellSet& cells, Now now, Actions& actions) {
  const cells::Table& table = network_->table();
  const bool write = request.procedure == Procedure::write;
  if (!cells.contains(kEverywhere) || (write && !broadcast_.withdrawn.empty())) {
    if (!write) {
      for (const auto& move : table.moves_since(progress_.first_generation)) {
        if (cells.contains(move.cell)) request.areas.push_back(move.from);
      }
    }
    address(request, real(cells), table);
  }
  request.indications = network_->settings.indications;
  if (write) {
    request.first = !seat.known.written.intersects(cells);
    request.payload = broadcast_.payload;
    request.repetition_period = broadcast_.timing.repetition_period;
    request.number_of_broadcasts = number_of_broadcasts(broadcast_, now.wall);
    if (network_->pools[seat.leg.pool].radio == Radio::gsm && broadcast_.timing.max_broadcasts == 0 &&
        !seat.known.renew_at)
      seat.known.renew_at =
          now.wall + kBroadcastsUntilRenewal * std::max(request.repetition_period, Seconds{1});
  } else {
    request.of_etws = is_etws(broadcast_.level);
  }
  note_sent(seat, request, cells, now);
  actions.sends.push_back({seat.member.peer, std::move(request)});
}

bool Delivery::join_stop_all(std::size_t peer, Now now) {
  const auto at = seat_of(peer);
  if (!at || at->known.to_stop.empty() || at->member.exchanges[index_of(Procedure::stop)].may_be_answered())
    return false;
  note_sent(*at, {.procedure = Procedure::stop}, at->known.to_stop, now);
  return true;
}

void Delivery::note_sent(Seat seat, const Request& request, const CellSet& cells, Now now) {
  const std::size_t which = index_of(request.procedure);
  const auto is_reporting = [&](const Leg& leg) {
    const auto is_open = [&](const Member& member) { return member.exchanges[which].is_open(); };
    return std::ranges::any_of(leg.members, is_open) ||
           (request.procedure == Procedure::write && !leg.windows.empty());
  };
  // Reports on other pools' latest requests may still come; this pool's earlier ones are past.
  if (!is_reporting(seat.leg)) asked_[which] -= network_->pools[seat.leg.pool].cells;
  asked_[which] |= cells;
  if (request.indications) recent_[which].push_back({cells, request.areas, now.steady});

  seat.member.exchanges[which].add(cells, request.areas, broadcast_.revision, now.steady,
                                   network_->settings.response);
  recount(seat.member);
  seat.record.unanswered[which] |= lasting(cells);

  if (request.procedure == Procedure::write) {
    for (Member& member : seat.leg.members) member.exchanges[index_of(Procedure::stop)].outdate(cells);
    rewritten_ = rewritten_ || seat.known.written.intersects(cells);
    note_written(seat.known, lasting(cells), now.wall);
    if (!seat.record.state || seat.record.state >= PeerState::stopping)
      seat.record.state = PeerState::pending;
    return;
  }

  const CellSet stopped = cells & seat.known.to_stop;
  seat.known.accepted -= stopped;
  for (const MemberProgress& record : seat.known.members)
    seat.known.held |= stopped & record.unanswered[index_of(Procedure::write)];
  seat.known.held |= stopped & progress_.may_be_on_air;
  progress_.stop_awaited |= stopped & (progress_.may_be_on_air | progress_.awaited);
  progress_.was_on_air |= stopped & progress_.on_air;
  progress_.on_air -= stopped;
  progress_.awaited -= stopped;
  if (stopped.contains(kEverywhere)) {
    std::erase_if(progress_.strangers, [](const auto& entry) {
      return entry.second.state == Stranger::State::empty || entry.second.state == Stranger::State::failed;
    });
    for (auto& [first_cell, stranger] : progress_.strangers) stranger.state = Stranger::State::stopping;
    if (progress_.strangers.empty()) {
      progress_.stop_awaited -= everywhere();
    } else {
      progress_.stop_awaited.add(kEverywhere);
      progress_.was_on_air.add(kEverywhere);
    }
  }
  if (seat.known.assigned.empty() && !seat.known.precaution.includes(cells))
    seat.record.state = PeerState::stopping;
}

void Delivery::note_written(LegProgress& known, const CellSet& cells, WallTime now) {
  known.written |= cells;
  progress_.awaited |= cells;
  // An ETWS primary notification has no duration of its own.
  const bool endless =
      is_etws(broadcast_.level) || !broadcast_.timing.expires || number_of_broadcasts(broadcast_, now) == 0;
  progress_.runs_out = std::max(progress_.runs_out, endless ? WallTime::max() : *broadcast_.timing.expires);
}

/// As many of these as can be sent with no tracking area in two requests, which makes every report clear.
CellSet Delivery::one_request_an_area(const Leg& leg, const CellSet& cells) const {
  if (cells.contains(kEverywhere)) return cells;
  std::size_t limit = SIZE_MAX;
  for (const Member& member : leg.members) limit = std::min(limit, network_->peers[member.peer].max_cells);
  CellSet chosen;
  CellSet asked;
  for (const CellSet& part : split(cells, network_->table(), limit)) {
    if (part.intersects(asked)) continue;
    chosen |= part;
    asked |= cells_in(areas_of(part, network_->table()), network_->table());
  }
  return chosen;
}

void Delivery::recount(Member& member) {
  std::size_t& outstanding = network_->peers[member.peer].outstanding;
  outstanding -= member.counted;
  member.counted = member.exchanges[0].outstanding() + member.exchanges[1].outstanding();
  outstanding += member.counted;
}

}  // namespace cbc::core
