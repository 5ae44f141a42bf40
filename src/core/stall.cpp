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
  if (const auto error = stall(now.steady)) raise({{AlarmKind::store_failure}, {}, error->detail}, now.wall);
  for (auto& [write, pending] : pending_) {
    if (!pending.change.only_stops || std::exchange(pending.applied, true)) continue;
    thaw(pending.change);
    apply(pending.change);
  }
  for (Submission& submission : waiting_) {
    if (ends_whole_alerts(submission.command) && !std::exchange(submission.hurried, true))
      hurry(submission, now.wall);
  }
}

/// Ends the alerts of a stop that waits behind other changes. It keeps its place, to be stored and answered.
void Core::Engine::hurry(const Submission& submission, WallTime now) {
  Command command = submission.command;
  if (auto* cancel = std::get_if<Post>(&command)) add_unstored_references(cancel->plan, submission.actor);
  auto change = Admission(roster, serials, history, submission.actor, now, stamp_).judge_at_once(command);
  if (!change.receipt) return;
  for (const auto& alert : change.alerts) overtake(alert->id, now);
  thaw(change);
  // Both come with its turn.
  change.events.clear();
  change.stop_all = false;
  apply(change);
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
    if (earlier.actor.client == actor.client && std::ranges::any_of(cancel.references, names_it))
      std::ranges::copy(post->plan.references, std::back_inserter(cancel.references));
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
