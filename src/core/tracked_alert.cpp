#include "tracked_alert.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "cbc/base/text.hpp"
#include "findings.hpp"

namespace cbc::core {
namespace {

/// Thousands of nodes fail and recover one by one. To list them anew for each would stall the daemon and fill
/// the audit trail, so an alarm on more cells than this is revised once in a period.
constexpr std::size_t kLargeFinding = 256;
constexpr Millis kListingPeriod{1000};

bool differ_only_in_large(const std::vector<Finding>& next, const std::vector<Finding>& listed) {
  return std::ranges::equal(next, listed, [](const Finding& one, const Finding& other) {
    const bool large = std::min(one.cells.size(), other.cells.size()) > kLargeFinding;
    return large ? one.kind == other.kind && one.peer == other.peer : one == other;
  });
}

}  // namespace

TrackedAlert::TrackedAlert(Network& network, AlertRecord record)
    : network_(&network),
      alert_(std::move(record.alert)),
      state_(record.state),
      waiting_(alert_->held && !record.finished) {
  for (const Broadcast& broadcast : alert_->broadcasts) {
    const auto progress = record.progress.find(broadcast.number);
    if (progress == record.progress.end()) {
      deliveries_.emplace_back(network, broadcast);
    } else {
      deliveries_.emplace_back(network, broadcast, std::move(progress->second));
    }
  }
}

Delivery* TrackedAlert::find(MessageKey key) {
  const auto found =
      std::ranges::find(deliveries_, key, [](const Delivery& delivery) { return delivery.broadcast().key; });
  return found == deliveries_.end() ? nullptr : &*found;
}

void TrackedAlert::revise(std::shared_ptr<const Alert> alert) {
  alert_ = std::move(alert);
  waiting_ = alert_->held.has_value();
  auto before = std::exchange(deliveries_, {});
  for (const Broadcast& broadcast : alert_->broadcasts) {
    const auto kept = std::ranges::find(before, broadcast.number,
                                        [](const Delivery& delivery) { return delivery.broadcast().number; });
    if (kept == before.end()) {
      deliveries_.emplace_back(*network_, broadcast);
    } else {
      deliveries_.emplace_back(std::move(*kept)).revise(broadcast);
    }
  }
}

void TrackedAlert::follow_clock(WallTime now) {
  for (Delivery& delivery : deliveries_) delivery.follow_clock(now);
  if (waiting_ && alert_->held->expires() <= now) waiting_ = false;
}

std::optional<WallTime> TrackedAlert::waits_until() const {
  return waiting_ ? std::optional(alert_->held->expires()) : std::nullopt;
}

AlertState TrackedAlert::state_of(const std::vector<CellStates>& cells) const {
  Standing all;
  bool live = false;
  bool started = false;
  for (std::size_t index = 0; index < deliveries_.size(); ++index) {
    const Delivery& delivery = deliveries_[index];
    const Standing one = delivery.standing(cells[index]);
    all = {all.pending || one.pending, all.good || one.good, all.uncertain || one.uncertain,
           all.failed || one.failed, all.stopping || one.stopping};
    live = live || delivery.is_live();
    started = started || (delivery.is_live() && delivery.progress().started);
  }
  if (live && alert_->suspended) return AlertState::suspended;
  if (!live && waiting_) return AlertState::held;
  if (!started && all.stopping) return AlertState::stopping;
  if (!live) return alert_->stopped ? AlertState::stopped : AlertState::expired;
  if (!started) return AlertState::scheduled;
  if (all.pending) return AlertState::starting;
  if (all.good) return all.uncertain || all.failed ? AlertState::partial : AlertState::active;
  return all.uncertain ? AlertState::uncertain : AlertState::failed;
}

std::optional<SteadyTime> TrackedAlert::alarms_due() const {
  return listing_owed_ ? std::optional(next_listing_) : std::nullopt;
}

void TrackedAlert::assess(Now now, Actions& actions, std::vector<Event>& events) {
  std::vector<CellStates> cells;
  std::vector<Finding> findings;
  cell_counts_ = {};
  for (const Delivery& delivery : deliveries_) {
    delivery.add_findings(cells.emplace_back(delivery.cell_states()), findings);
    network_->count(cells.back(), cell_counts_);
  }
  const AlertState state = state_of(cells);
  if (has_ended(state)) findings.clear();
  if (state == AlertState::suspended) {
    findings.push_back({.kind = AlarmKind::alert_held,
                        .detail = "restored from a backup; an operator has to resume or stop it"});
  } else if (waiting_) {
    findings.push_back({.kind = AlarmKind::alert_held,
                        .detail = fmt::format("{} of client {} waits for approval",
                                              quote(alert_->held->identifier), alert_->held->client)});
  }
  const bool changed = findings != findings_;
  listing_owed_ = changed && now.steady < next_listing_ && differ_only_in_large(findings, findings_);
  if (changed && !listing_owed_) {
    findings_ = std::move(findings);
    next_listing_ = now.steady + kListingPeriod;
    update_alarms(now.wall, actions, events);
  }
  if (std::exchange(state_, state) == state) return;
  events.push_back({.time = now.wall,
                    .type = "state_changed",
                    .alert = alert_->id,
                    .owner = alert_->client,
                    .subject = std::string(to_string(state))});
  actions.logs.push_back({false, fmt::format("alert {} is {}", alert_->id, to_string(state))});
}

void TrackedAlert::update_alarms(WallTime now, Actions& actions, std::vector<Event>& events) {
  auto before = std::exchange(alarms_, spell_out(alert_->id, findings_, network_->table()));
  for (const auto& [key, alarm] : alarms_) {
    const auto old = before.extract(key);
    if (old && old.mapped() == alarm) continue;
    actions.alarms.emplace_back(alarm);
    // Objects that recover are no news: the trail would grow with the square of their number.
    if (!old || has_new_objects(alarm, old.mapped()))
      events.push_back(alarm_raised_event(alarm, alert_->client, now));
  }
  for (const auto& [key, alarm] : before) {
    actions.alarms.emplace_back(key);
    events.push_back(alarm_cleared_event(key, alert_->client, now));
  }
}

bool TrackedAlert::is_finished() const {
  return !waiting_ && std::ranges::all_of(deliveries_, [](const Delivery& delivery) {
    return delivery.is_done() && delivery.progress().released;
  });
}

AlertRecord TrackedAlert::record() const {
  AlertRecord record{.alert = alert_, .state = state_, .finished = is_finished()};
  for (const Delivery& delivery : deliveries_)
    record.progress.emplace(delivery.broadcast().number, delivery.progress());
  return record;
}

AlertStatus TrackedAlert::status() const {
  std::vector<CellStates> cells;
  cells.reserve(deliveries_.size());
  for (const Delivery& delivery : deliveries_) cells.push_back(delivery.cell_states());

  AlertStatus status{.alert = alert_, .state = state_of(cells), .settled = true};
  for (std::size_t index = 0; index < deliveries_.size(); ++index) {
    const Delivery& delivery = deliveries_[index];
    const Standing standing = delivery.standing(cells[index]);
    status.settled = status.settled && !standing.pending && !standing.stopping;
    if (!delivery.broadcast().replaced) {
      status.broadcasts.push_back(delivery.status(std::move(cells[index])));
    } else if (standing.stopping) {
      status.ending.push_back(delivery.status(std::move(cells[index])));
    }
  }
  return status;
}

Event alarm_raised_event(const Alarm& alarm, const std::string& owner, WallTime now) {
  Event event = alarm_cleared_event(alarm.key, owner, now);
  event.type = "alarm_raised";
  event.detail = alarm.detail;
  event.objects = alarm.objects;
  return event;
}

Event alarm_cleared_event(const AlarmKey& key, const std::string& owner, WallTime now) {
  return {.time = now,
          .type = "alarm_cleared",
          .alert = key.alert,
          .owner = owner,
          .peer = key.peer,
          .subject = std::string(to_string(key.kind))};
}

}  // namespace cbc::core
