#include "delivery.hpp"

#include <algorithm>

namespace cbc::core {

Delivery::Delivery(Network& network, Broadcast broadcast)
    : network_(&network), broadcast_(std::move(broadcast)) {
  progress_.revision = broadcast_.revision;
  progress_.first_generation = progress_.routed_generation = network.table().generation();
}

Delivery::Delivery(Network& network, Broadcast broadcast, Progress progress)
    : network_(&network), broadcast_(std::move(broadcast)), progress_(std::move(progress)) {
  // The configuration may have changed: what a pool that is gone had written falls to those that serve it
  // now.
  CellSet orphans = progress_.stranded;
  for (LegProgress& stored : std::exchange(progress_.legs, {})) {
    const auto pool = std::ranges::find(network.pools, stored.pool, &Pool::name);
    const CellSet owed = stored.written | stored.to_stop | stored.unconfirmed;
    // Its name may have passed to a pool of another radio.
    if (pool == network.pools.end() ||
        !network.cells_of(pool->radio).includes(real(owed | stored.assigned))) {
      orphans |= owed;
      continue;
    }
    LegProgress& known = route_for(static_cast<std::size_t>(pool - network.pools.begin())).known;
    auto members = std::move(known.members);
    for (MemberProgress& member : members) {
      const auto found = std::ranges::find(stored.members, member.name, &MemberProgress::name);
      if (found != stored.members.end()) member = std::move(*found);
    }
    known = std::move(stored);
    known.members = std::move(members);
  }
  for (std::size_t pool = 0; pool < network.pools.size(); ++pool) {
    const CellSet cells = orphans & network.pools[pool].cells;
    if (cells.empty()) continue;
    const Route heir = route_for(pool);
    heir.known.written |= cells;
    heir.known.held |= cells;
  }
  progress_.stranded = real(orphans) - network.routed();
}

std::optional<std::size_t> Delivery::find_leg(std::size_t pool) const {
  const auto leg = std::ranges::find(legs_, pool, &Leg::pool);
  if (leg == legs_.end()) return std::nullopt;
  return static_cast<std::size_t>(leg - legs_.begin());
}

Delivery::Route Delivery::route_for(std::size_t pool) {
  if (const auto index = find_leg(pool)) return route(*index);
  const Route added{progress_.legs.emplace_back(), legs_.emplace_back()};
  added.known.pool = network_->pools[pool].name;
  added.leg.pool = pool;
  for (const std::size_t peer : network_->pools[pool].members) {
    added.known.members.push_back({.name = network_->peers[peer].name});
    added.leg.members.push_back({.peer = peer});
  }
  return added;
}

Delivery::Seat Delivery::seat(Route route, std::size_t index) {
  return {route.known, route.leg, route.known.members[index], route.leg.members[index]};
}

std::optional<Delivery::Seat> Delivery::seat_of(std::size_t peer) {
  const auto index = find_leg(network_->peers[peer].pool);
  if (!index) return std::nullopt;
  const auto& members = legs_[*index].members;
  return seat(route(*index),
              static_cast<std::size_t>(std::ranges::find(members, peer, &Member::peer) - members.begin()));
}

/// Where it is on air while it lasts.
CellSet Delivery::extent() const {
  if (!broadcast_.whole_network) return broadcast_.cells;
  return (broadcast_.cells | progress_.adopted | everywhere()) - broadcast_.withdrawn;
}

CellSet Delivery::wanted() const { return is_live() && progress_.started ? extent() : CellSet{}; }

/// Where no stop is owed. An ETWS write replaces the warning that it displaces, but not at a BSC or an RNC.
CellSet Delivery::tolerated() const { return wanted() - (displaced_ & network_->controlled()); }

CellSet Delivery::owed_stops(const CellSet& among) const {
  CellSet cells;
  for (const LegProgress& known : progress_.legs) cells |= known.to_stop & among;
  return cells;
}

/// A member may yet carry out a request that it left unanswered. Where the opposite is wanted by now, that is
/// owed to this very member, whatever the rest of its pool has done.
CellSet Delivery::chased(const LegProgress& known, const MemberProgress& record, Procedure procedure) const {
  if (procedure == Procedure::write) return record.unanswered[index_of(Procedure::stop)] & known.assigned;
  const CellSet& writes = record.unanswered[index_of(Procedure::write)];
  return writes.empty() ? writes : writes - tolerated() - known.stop_refused;
}

bool Delivery::is_done() const {
  return !is_live() && progress_.stranded.empty() &&
         std::ranges::all_of(progress_.legs, [&](const LegProgress& known) {
           const auto is_clear = [&](const MemberProgress& record) {
             return chased(known, record, Procedure::stop).empty();
           };
           return known.written.empty() && known.to_stop.empty() && known.unconfirmed.empty() &&
                  std::ranges::all_of(known.members, is_clear);
         });
}

bool Delivery::may_be_answered() const {
  return std::ranges::any_of(legs_, [](const Leg& leg) {
    return std::ranges::any_of(leg.members, [](const Member& member) {
      return std::ranges::any_of(member.exchanges, &Exchange::may_be_answered);
    });
  });
}

void Delivery::owe_write(Route route, const CellSet& cells) {
  if (cells.empty()) return;
  route.known.to_write |= cells;
  for (Member& member : route.leg.members) member.exchanges[index_of(Procedure::write)].outdate(cells);
}

void Delivery::owe_stop(Route route, CellSet cells) {
  cells -= route.known.to_stop - route.known.precaution;
  if (cells.empty()) return;
  // A stop without lists spares no cell.
  if (cells.contains(kEverywhere)) cells |= route.known.written | route.known.assigned;
  route.known.to_stop |= cells;
  route.known.precaution -= cells;
  route.known.to_write |= cells & route.known.assigned;
  route.leg.routine -= cells;
  for (Member& member : route.leg.members) member.exchanges[index_of(Procedure::write)].outdate(cells);
}

/// A member may carry out its unanswered write after another has done the stop. It is written to again, and
/// its answer to that starts the change of timing over.
void Delivery::suspect_old_timing(Route route) {
  if (route.leg.members.size() < 2) return;
  for (std::size_t index = 0; index < route.leg.members.size(); ++index) {
    const Seat at = seat(route, index);
    const CellSet writes = at.record.unanswered[index_of(Procedure::write)];
    if (writes.empty()) continue;
    at.member.old_timing = true;
    at.record.unanswered[index_of(Procedure::stop)] |= writes;
  }
}

void Delivery::forget_reports(const CellSet& cells) {
  progress_.empty_area -= cells;
  progress_.not_scheduled -= cells;
  progress_.left_out -= cells;
  if (progress_.empty_area.empty()) progress_.empty_nodes.clear();
}

void Delivery::follow_clock(WallTime now) {
  if (progress_.revision != broadcast_.revision) {
    // A base station that holds this serial ignores new timing (TS 36.413 8.12.1), so it has to stop first.
    progress_.revision = broadcast_.revision;
    progress_.started = false;
    progress_.expired = false;
    for (const Route route : routes()) {
      suspect_old_timing(route);
      owe_stop(route, route.known.written);
    }
  }
  const plan::Timing& timing = broadcast_.timing;
  if (!timing.effective || *timing.effective <= now) progress_.started = true;
  if (is_live() && timing.expires && *timing.expires <= now) progress_.expired = true;

  if (is_live() && broadcast_.whole_network)
    adopt(network_->table().current() - broadcast_.cells - progress_.adopted);
}

/// A write without lists has reached these cells, though the broadcast did not know of them then.
void Delivery::adopt(const CellSet& cells) {
  progress_.adopted |= cells;
  for (const Route route : routes()) {
    if (!route.known.written.contains(kEverywhere)) continue;
    route.known.written |= cells & network_->pools[route.leg.pool].cells;
    route.known.held |= cells & route.known.written;
  }
}

/// Under a whole-network broadcast, a cell that a report names is targeted even if it has left the cell file.
void Delivery::adopt_reported(const CellSet& cells) {
  if (!wanted().contains(kEverywhere)) return;
  const CellSet retired = cells - extent() - broadcast_.withdrawn - network_->table().current();
  if (retired.empty()) return;
  adopt(retired);
  asked_[index_of(Procedure::write)] |= retired;
  for (const Route route : routes()) {
    if (!route.known.assigned.contains(kEverywhere)) continue;
    const CellSet own = retired & network_->pools[route.leg.pool].cells;
    route.known.assigned |= own;
    if (route.known.accepted.contains(kEverywhere)) route.known.accepted |= own;
  }
}

bool Delivery::displace(const CellSet& cells) {
  const CellSet displaced = cells & wanted();
  if (displaced == displaced_) return false;

  progress_.on_air -= displaced;
  displaced_ = displaced;
  return true;
}

/// A stop goes by the route that a cell had when it was written, and by the one it has now.
void Delivery::follow_moves() {
  const cells::Table& table = network_->table();
  std::vector<CellIndex> indices;
  for (const auto& move : table.moves_since(progress_.routed_generation)) indices.push_back(move.cell);
  progress_.routed_generation = table.generation();
  if (indices.empty()) return;

  CellSet written;
  for (const LegProgress& known : progress_.legs) written |= known.written | known.unconfirmed;
  const CellSet moved = CellSet(indices) & written;
  for (std::size_t pool = 0; pool < network_->pools.size(); ++pool) {
    const CellSet cells = moved & network_->pools[pool].cells;
    if (cells.empty()) continue;
    const Route now = route_for(pool);
    now.known.written |= cells;
    owe_write(now, (cells & now.known.assigned) - now.known.accepted);
  }
}

void Delivery::assign(Now now) {
  follow_moves();
  const CellSet all = tolerated();
  const CellSet target = all - displaced_;
  for (std::size_t pool = 0; pool < network_->pools.size(); ++pool) {
    const CellSet cells = target & network_->pools[pool].cells;
    if (cells.empty() && !find_leg(pool)) continue;
    const Route route = route_for(pool);
    LegProgress& known = route.known;

    CellSet removed = known.assigned - cells;
    if (removed.contains(kEverywhere)) removed |= known.to_write - real(known.to_write);
    const CellSet added = cells - known.assigned;
    if (!added.empty() || !removed.empty()) known.assigned = cells;
    for (CellSet* set : {&known.to_write, &known.accepted, &known.silent, &known.unknown_area,
                         &known.rejected, &route.leg.routine, &route.leg.reloading, &route.leg.to_refresh}) {
      *set -= removed;
    }
    known.refusals[index_of(Procedure::write)].forget(removed);
    forget_reports(removed - target);
    owe_write(route, added);
    owe_stop(route, known.written - all);
  }
  if (!rewrite_at_ && !to_rewrite().empty()) rewrite_at_ = now.steady + network_->settings.rewrite;
}

void Delivery::recover(Now now) {
  const bool may_have_started =
      progress_.started || broadcast_.timing.effective.value_or(now.wall) <= now.wall;
  const CellSet sent = is_live() && may_have_started ? extent() : CellSet{};
  for (std::size_t pool = 0; pool < network_->pools.size(); ++pool) {
    const CellSet cells = sent & network_->pools[pool].cells;
    if (cells.empty() && !find_leg(pool)) continue;
    const Route route = route_for(pool);
    LegProgress& known = route.known;

    // The reloads that pseudo cells stood for are gone; a write without lists covers them.
    const CellSet lost_reloads = known.to_write - real(known.to_write) - everywhere();
    known.to_write -= lost_reloads;
    if (!lost_reloads.empty()) known.to_write |= known.assigned & everywhere();

    const bool retiming = progress_.revision != broadcast_.revision || known.to_stop.intersects(cells);
    for (std::size_t index = 0; index < known.members.size() && known.members.size() > 1; ++index) {
      const auto& [writes, stops] = known.members[index].unanswered;
      route.leg.members[index].old_timing = retiming || (broadcast_.revision > 0 && writes.intersects(stops));
    }

    const CellSet unrecorded = cells - (known.assigned - known.to_write);
    if (!cells.empty()) note_written(known, unrecorded, now.wall);
    known.silent |= unrecorded - known.accepted;
    for (MemberProgress& record : known.members) {
      record.unanswered[index_of(Procedure::write)] |= unrecorded;
      record.unanswered[index_of(Procedure::stop)] |= known.to_stop;
      known.held |= record.unanswered[index_of(Procedure::write)];
      note_unheard_write(pool, record.unanswered[index_of(Procedure::write)]);
    }

    if (!known.unconfirmed.empty()) route.leg.confirm_at = now.steady + network_->settings.indication;
  }
  asked_ = {progress_.awaited, {}};
}

void Delivery::doubt_all() {
  rewrite(extent());
  for (LegProgress& known : progress_.legs) known.silent |= known.assigned;
}

void Delivery::insist() {
  for (LegProgress& known : progress_.legs) known.stop_refused.clear();
}

void Delivery::rewrite(const CellSet& cells) {
  const CellSet hit = cells.contains(kEverywhere) ? extent() : cells;

  progress_.on_air -= hit;
  for (const Route route : routes()) {
    route.known.accepted -= hit;
    owe_write(route, (hit & route.known.assigned) - route.known.rejected - route.known.unknown_area);
  }
}

void Delivery::refresh(const CellSet& cells) {
  for (const Route route : routes()) route.leg.to_refresh |= cells & route.known.assigned;
}

void Delivery::refresh(std::size_t pool) {
  if (const auto index = find_leg(pool))
    legs_[*index].to_refresh = progress_.legs[*index].assigned - progress_.legs[*index].to_write;
}

}  // namespace cbc::core
