#include <fmt/core.h>

#include <algorithm>

#include "engine.hpp"
#include "findings.hpp"
#include "requests.hpp"

namespace cbc::core {
namespace {

constexpr Seconds kHousekeepingPeriod{1};
/// A protocol error has no cause that could be seen to end, so its alarm ends after this long without
/// another.
constexpr Seconds kProtocolErrorQuiet{60};
/// How long a finished alert stays in memory for an answer that is still missing, and may have to be undone.
constexpr std::chrono::hours kLateAnswerLimit{1};
/// Time for a finished alert to be stored.
constexpr Millis kShelvingDelay{100};
constexpr std::size_t kRememberedSweeps = 256;

/// Lower goes first.
int urgency(Level level) {
  if (is_etws(level)) return level == Level::etws_test ? 4 : 0;
  if (level <= Level::amber) return 1 + static_cast<int>(level);
  return level == Level::public_safety ? 5 : 6;
}

}  // namespace

Actions Core::Engine::advance(Now now) {
  follow_jump(now);
  flush_restarts();
  take_submissions(now);
  bypass_slow_store(now);
  run_timers(now);

  auto due = roster.take_due(now.steady);
  bool any_etws = false;
  for (Roster::Entry* entry : due) {
    entry->tracked.follow_clock(now.wall);
    for (const Delivery& delivery : entry->tracked.deliveries()) {
      any_etws = any_etws || is_etws(delivery.broadcast().level);
    }
  }
  if (any_etws) {
    for (const Roster::Entry* entry : due) roster.touch(*entry);
    displace_etws();
    due = roster.take_due(now.steady);
  }
  for (Roster::Entry* entry : due) {
    for (Delivery& delivery : entry->tracked.deliveries()) {
      if (now.steady < sweep_in_doubt_until_) delivery.refresh_all();
      delivery.assign(now);
      delivery.run_timers(now);
    }
  }
  if (std::exchange(sweep_owed_, false)) send_sweeps(now);
  dispatch(due, now);
  for (Roster::Entry* entry : due) wrap_up(*entry, now);

  if (auto write = journal.take_write(roster, network, now.steady))
    actions_.writes.push_back(std::move(*write));
  for (const Write& write : actions_.writes) unanswered_writes_.emplace(write.id, now.steady);
  actions_.wake_at = last_housekeeping_.steady + kHousekeepingPeriod;
  for (const auto& time :
       {roster.next_wake(), journal.next_write_at(), connect_deadline_, next_stall_check(now.steady)}) {
    if (time) actions_.wake_at = std::min(actions_.wake_at, *time);
  }
  return std::exchange(actions_, {});
}

void Core::Engine::follow_jump(Now now) {
  const Now before = std::exchange(last_advance_, now);
  const Millis jump = (now.wall - before.wall) - (now.steady - before.steady);
  if (std::chrono::abs(jump) <= Millis{100}) return;
  // Starts and expiries were turned into steady times, which are wrong now.
  roster.touch_unfinished();
  if (std::chrono::abs(jump) <= Seconds{1}) return;
  log(true, fmt::format("the wall clock has jumped by {:+} s", std::chrono::round<Seconds>(jump).count()));
  if (jump > Millis{0}) serials.postpone(jump, now.wall);
  for (const auto& [id, entry] : roster.unfinished()) {
    if (entry->tracked.alert()->suspended && jump < Millis{0}) continue;
    for (Delivery& delivery : entry->tracked.deliveries()) delivery.follow_jump(jump, now.wall);
  }
}

void Core::Engine::run_timers(Now now) {
  if (connect_deadline_ && *connect_deadline_ <= now.steady) {
    connect_deadline_.reset();
    for (std::size_t peer = 0; peer < network.peers.size(); ++peer) {
      if (network.peers[peer].state == Peer::State::connecting)
        take(peer, LinkDown{"no connection since the start"}, now);
    }
  }
  if (!exhausted_.empty()) {
    std::erase_if(exhausted_,
                  [&](std::uint16_t message_id) { return serials.has_free(message_id, now.wall); });
    Alarm alarm{{AlarmKind::serials_exhausted}, {}, "these message identifiers have no serial number left"};
    for (const std::uint16_t message_id : exhausted_) alarm.objects.push_back(std::to_string(message_id));
    if (exhausted_.empty()) {
      clear(alarm.key, now.wall);
    } else {
      raise(std::move(alarm), now.wall);
    }
  }
  if (now.steady < last_housekeeping_.steady + kHousekeepingPeriod) return;

  last_housekeeping_ = now;
  settle_floods(now);
  wake_throttled();
  std::erase_if(recent_restarts_, [&](const auto& entry) { return entry.second.until <= now.steady; });
  std::erase_if(last_protocol_error_, [&](const auto& entry) {
    if (entry.second + kProtocolErrorQuiet > now.steady) return false;
    clear({AlarmKind::protocol_error, "", network.peers[entry.first].name}, now.wall);
    return true;
  });
}

/// A cell broadcasts one ETWS warning: the newest, though never a test before a real one.
void Core::Engine::displace_etws() {
  std::vector<std::pair<Delivery*, Roster::Entry*>> warnings;
  for (const auto& [id, entry] : roster.unfinished()) {
    for (Delivery& delivery : entry->tracked.deliveries()) {
      if (is_etws(delivery.broadcast().level)) warnings.emplace_back(&delivery, entry);
    }
  }
  std::ranges::sort(warnings, std::greater{}, [](const auto& warning) {
    const Broadcast& broadcast = warning.first->broadcast();
    return std::tuple(broadcast.level != Level::etws_test, broadcast.rank, broadcast.key);
  });
  CellSet covered;
  for (const auto& [delivery, entry] : warnings) {
    if (delivery->displace(covered)) roster.touch(*entry);
    covered |= delivery->wanted();
  }
}

/// One Stop-All to each pool that can be reached now. Later it would end newer alerts.
void Core::Engine::send_sweeps(Now now) {
  for (std::size_t pool = 0; pool < network.pools.size(); ++pool) {
    const auto peer = network.first_up(pool);
    if (!peer) continue;
    // A service area that has left the cell file may be another CBC's by now.
    CellSet cells = network.pools[pool].cells & (network.table().current() | everywhere());
    for (const auto& [id, entry] : roster.unfinished()) {
      for (const Delivery& delivery : entry->tracked.deliveries())
        cells |= delivery.owed_stops(network.pools[pool].cells);
    }
    if (cells.empty()) continue;
    // The identifier and serial of a Stop-All mean nothing, but come back in its answers.
    Sweep sweep{.peer = *peer, .key = {0, ++sweep_serial_}};
    for (const auto& [id, entry] : roster.unfinished()) {
      for (Delivery& delivery : entry->tracked.deliveries()) {
        if (!delivery.is_live()) sweep.ended.push_back(delivery.broadcast().key);
        if (delivery.join_stop_all(*peer, now)) sweep.broadcasts.push_back(delivery.broadcast().key);
      }
    }
    Request request{.procedure = Procedure::stop,
                    .key = sweep.key,
                    .indications = network.settings.indications,
                    .stop_all = true};
    if (network.pools[pool].needs_lists()) address(request, cells, network.table());
    actions_.sends.push_back({*peer, std::move(request)});
    sweeps_.push_back(std::move(sweep));
    if (sweeps_.size() > kRememberedSweeps) sweeps_.pop_front();
  }
}

/// Stops first, then writes by level and the whole network before a part, then reloads and rewrites.
void Core::Engine::dispatch(const std::vector<Roster::Entry*>& due, Now now) {
  std::vector<std::pair<Delivery*, Roster::Entry*>> deliveries;
  for (Roster::Entry* entry : due) {
    for (Delivery& delivery : entry->tracked.deliveries()) deliveries.emplace_back(&delivery, entry);
  }
  for (const auto& [delivery, entry] : deliveries) delivery->dispatch(Procedure::stop, false, now, actions_);
  std::erase_if(deliveries, [](const auto& each) { return each.second->tracked.alert()->suspended; });
  std::ranges::sort(deliveries, {}, [](const auto& each) {
    const Broadcast& broadcast = each.first->broadcast();
    return std::tuple(urgency(broadcast.level), !broadcast.whole_network, std::string_view(each.second->id()),
                      broadcast.number);
  });
  for (const auto& [delivery, entry] : deliveries) delivery->dispatch(Procedure::write, false, now, actions_);
  for (const auto& [delivery, entry] : deliveries) {
    if (delivery->dispatch(Procedure::write, true, now, actions_)) throttled_.insert(entry->id());
  }
}

void Core::Engine::wake_throttled() {
  for (const std::string& id : std::exchange(throttled_, {})) {
    if (const Roster::Entry* entry = roster.find(id)) roster.touch(*entry);
  }
}

void Core::Engine::wrap_up(Roster::Entry& entry, Now now) {
  std::optional<SteadyTime> wake_at;
  if (const auto until = entry.tracked.waits_until())
    wake_at = now.steady + std::min<Millis>(*until - now.wall, std::chrono::hours{1});
  bool may_be_answered = false;
  bool expiring = false;
  bool rewritten = false;
  for (Delivery& delivery : entry.tracked.deliveries()) {
    const MessageKey key = delivery.broadcast().key;
    if (!delivery.is_live() && !delivery.progress().released) {
      serials.end(key, now.wall);
      expiring = expiring || delivery.progress().expired;
    }
    if (delivery.is_done() && !delivery.progress().released) {
      delivery.mark_released();
      serials.release(key, now.wall);
      journal.note(SerialUse{key, now.wall});
    }
    if (const auto deadline = delivery.next_deadline(now); deadline && (!wake_at || deadline < wake_at))
      wake_at = deadline;
    may_be_answered = may_be_answered || delivery.may_be_answered();
    rewritten = delivery.take_rewritten() || rewritten;
  }
  std::vector<Event> events;
  entry.tracked.assess(now, actions_, events);
  if (const auto due = entry.tracked.alarms_due(); due && (!wake_at || due < wake_at)) wake_at = due;
  actions_.changed.push_back(entry.id());

  const bool finished = entry.tracked.is_finished();
  if (!finished || !entry.finished_at || !events.empty()) journal.note(entry.id());
  for (Event& event : events) journal.note(std::move(event));
  // Only the stored expiry keeps it ended if the daemon dies and the clock goes back.
  if (rewritten || (expiring && !events.empty())) journal.hurry();
  if (!finished) {
    entry.finished_at.reset();
    roster.rest(entry, wake_at);
    return;
  }
  if (!entry.finished_at) entry.finished_at = now.steady;
  const Millis stay =
      may_be_answered ? kLateAnswerLimit : network.settings.indication + network.settings.response;
  const bool crowded = !may_be_answered && roster.finished_count() > network.settings.finished_in_memory;
  if (!entry.frozen && !journal.holds(entry.id()) &&
      (crowded || (now.steady >= *entry.finished_at + stay && !wake_at))) {
    roster.shelve(entry, *entry.finished_at + stay);
    return;
  }
  const SteadyTime leave_at = crowded ? now.steady + kShelvingDelay
                                      : std::max(*entry.finished_at + stay, now.steady + kHousekeepingPeriod);
  roster.rest(entry, std::min(leave_at, wake_at.value_or(leave_at)));
}

void Core::Engine::raise(Alarm alarm, WallTime now) {
  const auto [entry, is_new] = alarms_.try_emplace(alarm.key, alarm);
  if (!is_new && entry->second == alarm) return;
  if (is_new || has_new_objects(alarm, entry->second)) journal.note(alarm_raised_event(alarm, "", now));
  entry->second = alarm;
  actions_.alarms.emplace_back(std::move(alarm));
}

void Core::Engine::clear(const AlarmKey& key, WallTime now) {
  if (alarms_.erase(key) == 0) return;
  actions_.alarms.emplace_back(key);
  journal.note(alarm_cleared_event(key, "", now));
}

}  // namespace cbc::core
