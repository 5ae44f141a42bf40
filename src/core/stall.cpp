// A store that neither succeeds nor fails. What it holds may yet be stored, so those senders have to wait.
#include <fmt/core.h>

#include <algorithm>

#include "engine.hpp"

namespace cbc::core {
namespace {

/// How long a stop waits for the store.
constexpr Millis kStopPatience{500};
/// A write that takes this long raises the alarm.
constexpr Seconds kStallLimit{5};

bool ends_whole_alerts(const Command& command) {
  if (const auto* post = std::get_if<Post>(&command))
    return post->plan.type == plan::MessageType::cancel && !post->plan.partial;
  return std::holds_alternative<Delete>(command) || std::holds_alternative<StopAll>(command);
}

bool is_stop_command(const Command& command) {
  if (const auto* post = std::get_if<Post>(&command)) {
    return post->plan.type == plan::MessageType::cancel ||
           (post->plan.type == plan::MessageType::update && post->plan.infos.empty());
  }
  return ends_whole_alerts(command);
}

bool is_over(const Broadcast& broadcast, WallTime now) {
  return broadcast.ended || (broadcast.timing.expires && *broadcast.timing.expires <= now);
}

}  // namespace

std::optional<Error> Core::Engine::stall(SteadyTime now) const {
  if (unanswered_writes_.empty() || now < unanswered_writes_.begin()->second + kStallLimit)
    return std::nullopt;
  return Error{"store_unavailable",
               fmt::format("the store has not finished a write for {} s", kStallLimit.count())};
}

std::optional<SteadyTime> Core::Engine::next_stall_check(SteadyTime now) const {
  if (unanswered_writes_.empty()) return std::nullopt;
  const SteadyTime first = unanswered_writes_.begin()->second + kStopPatience;
  return first > now ? first : now + kStopPatience;
}

void Core::Engine::bypass_slow_store(Now now) {
  if (unanswered_writes_.empty() || now.steady < unanswered_writes_.begin()->second + kStopPatience) return;
  const auto stalled = stall(now.steady);
  if (stalled) raise({{AlarmKind::store_failure}, {}, stalled->detail}, now.wall);
  for (auto& [write, pending] : pending_) {
    if (!pending.change.only_stops) let_expire(pending.change, now.wall);
    if (!pending.change.only_stops || std::exchange(pending.applied, true)) continue;
    thaw(pending.change);
    apply(pending.change);
  }
  for (Submission& submission : waiting_) {
    if (ends_whole_alerts(submission.command) && !std::exchange(submission.hurried, true))
      hurry(submission, now.wall);
  }
  // Only now, since a Cancel may name one of them.
  if (stalled) refuse_waiting(*stalled, now.wall);
}

void Core::Engine::refuse_waiting(const Error& stalled, WallTime now) {
  // It may repeat the very message that the store is stuck on.
  const std::string detail =
      stalled.detail + "; nothing was sent, but a request that is still unanswered may yet take effect";
  for (Submission& submission : std::exchange(waiting_, {})) {
    if (is_stop_command(submission.command)) {
      waiting_.push_back(std::move(submission));
    } else {
      reply(submission, fail(stalled.code, detail), now);
    }
  }
}

/// An alert whose two versions have both expired is stopped, whichever of them the store ends up with.
void Core::Engine::let_expire(const Change& change, WallTime now) {
  const auto has_expired = [&](const Alert& alert) {
    return std::ranges::all_of(alert.broadcasts, [&](const Broadcast& each) { return is_over(each, now); });
  };
  for (const auto& next : change.alerts) {
    Roster::Entry* entry = roster.find(next->id);
    if (entry == nullptr || entry->lapsed || !has_expired(*next) || !has_expired(*entry->tracked.alert()))
      continue;
    entry->lapsed = true;
    roster.touch(*entry);
  }
}

/// Ends the alerts of a stop that waits behind other changes. It keeps its place, to be stored and answered.
void Core::Engine::hurry(Submission& submission, WallTime now) {
  Command command = submission.command;
  if (auto* cancel = std::get_if<Post>(&command)) add_unstored_references(cancel->plan, submission.actor);
  auto change = Admission(roster, serials, history, submission.actor, now, stamp_).judge_at_once(command);
  if (!change.receipt) return;
  // In its turn it must find the same alerts, even if the Update that led to them is never stored.
  submission.command = std::move(command);
  const auto is_done = [&](const std::string& id) {
    return std::ranges::count(submission.early_events, id, &Event::alert) > 0;
  };
  std::erase_if(change.alerts, [&](const auto& alert) { return is_done(alert->id); });
  for (Event& event : std::exchange(change.events, {})) {
    if (!event.alert.empty() && !is_done(event.alert)) submission.early_events.push_back(std::move(event));
  }
  for (const auto& alert : change.alerts) overtake(alert->id, now);
  thaw(change);
  // The Stop-All request comes with its turn.
  change.stop_all = false;
  apply(change);
}

/// In its turn, a hurried stop-all no longer finds the alerts that it has ended.
void Core::Engine::add_early_events(Submission& submission, Change& change) {
  for (Event& event : std::exchange(submission.early_events, {})) {
    if (std::ranges::count(change.events, event.alert, &Event::alert) > 0) continue;
    if (change.stop_all) change.receipt->alerts.push_back(event.alert);
    change.events.push_back(std::move(event));
  }
  if (change.stop_all) std::ranges::sort(change.receipt->alerts);
}

/// A Cancel may name only the Update that the store is stuck on.
void Core::Engine::add_unstored_references(plan::Plan& cancel, const Actor& actor) const {
  const auto follow = [&](const Submission& earlier) {
    const auto* post = std::get_if<Post>(&earlier.command);
    if (post == nullptr || post->plan.type != plan::MessageType::update) return;
    const auto names_it = [&](const plan::Reference& reference) {
      return reference.identifier == post->plan.identifier &&
             (reference.sender.empty() || reference.sender == post->plan.sender);
    };
    if (earlier.actor.client != actor.client || std::ranges::none_of(cancel.references, names_it)) return;
    for (const plan::Reference& reference : post->plan.references) {
      const auto is_it = [&](const plan::Reference& other) {
        return other.sender == reference.sender && other.identifier == reference.identifier;
      };
      if (std::ranges::none_of(cancel.references, is_it)) cancel.references.push_back(reference);
    }
  };
  std::for_each(waiting_.rbegin(), waiting_.rend(), follow);
  for (const auto& [write, pending] : pending_) follow(pending.submission);
}

/// The version of that alert which is on its way to the store must no longer take effect.
void Core::Engine::overtake(const std::string& id, WallTime now) {
  for (auto& [write, pending] : pending_) {
    Change& change = pending.change;
    const auto next = std::ranges::find(change.alerts, id, &Alert::id);
    if (next == change.alerts.end()) continue;
    // A crash may yet leave that version in the store, so its new serials are spent.
    for (const Broadcast& broadcast : (*next)->broadcasts) {
      if (std::erase(change.taken, broadcast.key) == 0) continue;
      serials.release(broadcast.key, now);
      journal.note(SerialUse{broadcast.key, now});
    }
    change.alerts.erase(next);
  }
}

}  // namespace cbc::core
