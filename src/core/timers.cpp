#include <algorithm>

#include "delivery.hpp"

namespace cbc::core {
namespace {

/// How long cells that may never have broadcast are sent a stop that none confirms.
constexpr std::chrono::hours kPrecautionLimit{24};

/// A broadcast may run out this much before its `expires`, rather than be interrupted.
constexpr std::chrono::minutes kTolerableShortfall{1};

bool is_due(std::optional<SteadyTime>& time, SteadyTime now) {
  if (!time || *time > now) return false;
  time.reset();
  return true;
}

}  // namespace

/// Base stations count broadcasts, whatever the wall clock does.
void Delivery::follow_jump(Millis jump, WallTime now) {
  if (progress_.runs_out == WallTime::max() || progress_.runs_out <= now - jump) return;
  if (jump > Millis{0}) {
    progress_.runs_out += jump;
  } else if (-jump > kTolerableShortfall && is_live()) {
    // The count no longer lasts until `expires`, and only a stop makes room for another.
    for (const Route route : routes()) owe_stop(route, route.known.written);
  }
}

CellSet Delivery::to_rewrite() const {
  CellSet cells = progress_.empty_area | progress_.not_scheduled | progress_.left_out;
  CellSet assigned;
  for (const LegProgress& known : progress_.legs) {
    assigned |= known.assigned;
    // After a restart that another pool relayed, this one knows nothing of the cell.
    cells |= known.assigned - known.accepted - known.to_write - known.rejected - known.unknown_area -
             progress_.on_air;
  }
  // Down cells are reloaded when they restart. One with an unreported write may have done so unheard.
  cells -= network_->learned.down - progress_.awaited;
  for (std::size_t index = 0; index < legs_.size(); ++index)
    cells |= (refused_writes(index) - progress_.on_air) | legs_[index].to_refresh;
  cells |= to_recheck_;
  if (has_stranger(Stranger::State::empty)) cells.add(kEverywhere);
  return refresh_all_ ? assigned : cells & assigned;
}

void Delivery::run_timers(Now now) {
  lists_wait_ = false;
  progress_.stranded &= now.wall < progress_.runs_out ? network_->table().current() : CellSet{};
  CellSet again;
  if (is_due(rewrite_at_, now.steady)) {
    again = to_rewrite();
    refresh_all_ = false;
    to_recheck_.clear();
  }
  for (auto& requests : recent_) {
    while (!requests.empty() && requests.front().sent_at + 2 * network_->settings.indication < now.steady)
      requests.pop_front();
  }
  for (const Route route : routes()) {
    for (std::size_t index = 0; index < route.leg.members.size(); ++index) {
      for (const Procedure procedure : {Procedure::write, Procedure::stop}) {
        const Exchange& exchange = route.leg.members[index].exchanges[index_of(procedure)];
        if (exchange.is_open() && exchange.deadline() <= now.steady)
          on_timeout(seat(route, index), procedure, now.steady);
      }
    }
    for (auto& windows = route.leg.windows; !windows.empty() && windows.front().closes <= now.steady;
         windows.pop_front()) {
      close_window(route, windows.front());
    }
    run_stop_timers(route, now);

    const CellSet cells = (again & route.known.assigned) - route.known.to_write - route.known.rejected -
                          route.known.unknown_area;
    route.known.to_write |= cells;
    route.leg.routine |= cells;
    route.leg.to_refresh -= again;
  }
  if (!rewrite_at_ && !to_rewrite().empty()) rewrite_at_ = now.steady + network_->settings.rewrite;
}

void Delivery::run_stop_timers(Route route, Now now) {
  LegProgress& known = route.known;
  Leg& leg = route.leg;
  const bool ran_out = now.wall >= progress_.runs_out;
  if (ran_out && !known.stop_refused.empty()) {
    for (CellSet* set : {&known.to_stop, &known.written, &known.held}) *set -= known.stop_refused;
    for (MemberProgress& record : known.members)
      record.unanswered[index_of(Procedure::write)] -= known.stop_refused;
    known.stop_refused.clear();
  }

  for (std::size_t index = 0; ran_out && !is_live() && index < leg.members.size(); ++index) {
    if (network_->peers[leg.members[index].peer].state == Peer::State::down)
      known.members[index].unanswered = {};
  }

  if (known.renew_at && *known.renew_at <= now.wall) {
    known.renew_at.reset();
    owe_stop(route, known.written);
  }
  known.unconfirmed &= progress_.stop_awaited;
  if (is_due(leg.confirm_at, now.steady)) {
    if (ran_out || !network_->reports(known.confirmer, Procedure::stop)) known.unconfirmed.clear();
    const CellSet overdue = known.unconfirmed & progress_.was_on_air;
    progress_.stop_overdue |= overdue;
    owe_stop(route, overdue);
    // Pools that share a tracking area must drift apart, or each makes the other's reports unclear.
    const Millis stagger = network_->settings.indication * static_cast<int>(leg.pool % 4);
    if (!leg.precaution_at) leg.precaution_at = now.steady + network_->settings.rewrite + stagger;
    if (!leg.precaution_until) leg.precaution_until = now.steady + kPrecautionLimit;
  }
  if (is_due(leg.precaution_at, now.steady) && !leg.confirm_at) {
    if (ran_out || leg.precaution_until <= now.steady) known.unconfirmed &= progress_.was_on_air;
    const CellSet cells = one_request_an_area(leg, known.unconfirmed - known.to_stop - progress_.was_on_air);
    owe_stop(route, cells);
    known.precaution |= cells;
  }
  // Since the last check, a report may have shown that one of them broadcasts.
  if (!leg.confirm_at && !known.unconfirmed.empty() &&
      (known.unconfirmed - known.to_stop).intersects(progress_.was_on_air))
    leg.confirm_at = now.steady + network_->settings.indication;
  if (known.unconfirmed.empty()) leg.confirm_at = leg.precaution_at = leg.precaution_until = std::nullopt;
}

std::optional<SteadyTime> Delivery::next_deadline(Now now) const {
  std::optional<SteadyTime> next;
  const auto consider = [&](std::optional<SteadyTime> time) {
    if (time && (!next || *time < *next)) next = time;
  };
  const auto consider_wall = [&](std::optional<WallTime> time) {
    if (time) consider(now.steady + std::min<Millis>(*time - now.wall, std::chrono::hours{1}));
  };
  if (lists_wait_) consider(now.steady);
  consider(rewrite_at_);
  if (!progress_.stranded.empty()) consider_wall(progress_.runs_out);
  if (is_live()) consider_wall(broadcast_.timing.expires);
  if (is_live() && !progress_.started) consider_wall(broadcast_.timing.effective);
  for (std::size_t index = 0; index < legs_.size(); ++index) {
    const Leg& leg = legs_[index];
    consider(leg.confirm_at);
    consider(leg.precaution_at);
    if (is_live()) consider_wall(progress_.legs[index].renew_at);
    if (!leg.windows.empty()) consider(leg.windows.front().closes);
    if (!progress_.legs[index].stop_refused.empty()) consider_wall(progress_.runs_out);
    for (const Member& member : leg.members) {
      for (std::size_t procedure = 0; procedure < 2; ++procedure) {
        if (member.exchanges[procedure].is_open()) consider(member.exchanges[procedure].deadline());
        if (member.retry_at[procedure] > now.steady) consider(member.retry_at[procedure]);
      }
    }
  }
  return next;
}

}  // namespace cbc::core
