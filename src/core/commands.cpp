#include <fmt/core.h>

#include <algorithm>

#include "engine.hpp"

namespace cbc::core {
namespace {

/// Commands that share a name are judged one after the other, each when the one before is stored.
std::vector<std::string> names_of(const Command& command) {
  if (const auto* deletion = std::get_if<Delete>(&command)) return {deletion->alert};
  if (const auto* decision = std::get_if<Decision>(&command)) return {decision->alert};
  const auto* post = std::get_if<Post>(&command);
  if (post == nullptr) return {};
  std::vector<std::string> names{post->plan.identifier};
  for (const plan::Reference& reference : post->plan.references) names.push_back(reference.identifier);
  // No CAP identifier has a space.
  for (const plan::Info& info : post->plan.infos) {
    if (post->plan.exclusive) names.push_back(fmt::format("message {}", info.message_id));
  }
  return names;
}

AlertRecord record_of(const std::shared_ptr<const Alert>& next, const Roster::Entry* entry) {
  AlertRecord record =
      entry != nullptr ? entry->tracked.record() : AlertRecord{.state = AlertState::starting};
  record.alert = next;
  record.finished = false;
  return record;
}

}  // namespace

void Core::Engine::submit(std::uint64_t ticket, Actor actor, Command command) {
  waiting_.push_back({ticket, std::move(actor), std::move(command)});
}

void Core::Engine::take_submissions(Now now) {
  std::set<std::string> waiting_names;
  // A stop-all waits for everything before it, and everything after it waits for it.
  bool barred =
      std::ranges::any_of(pending_, [](const auto& pending) { return pending.second.change.stop_all; });
  for (Submission& submission : std::exchange(waiting_, {})) {
    const auto names = names_of(submission.command);
    const auto is_taken = [&](const std::string& name) {
      return pending_names_.contains(name) || waiting_names.contains(name);
    };
    const bool is_stop_all = std::holds_alternative<StopAll>(submission.command);
    const bool blocked = barred || (is_stop_all ? !pending_.empty() || !waiting_.empty()
                                                : std::ranges::any_of(names, is_taken));
    barred = barred || is_stop_all;
    if (!blocked && admit(submission, now)) continue;
    waiting_names.insert(names.begin(), names.end());
    waiting_.push_back(std::move(submission));
  }
}

bool Core::Engine::admit(Submission& submission, Now now) {
  stamp_ = std::max(stamp_ + 1, static_cast<std::uint64_t>(now.wall.time_since_epoch().count()));
  auto change =
      Admission(roster, serials, history, submission.actor, now.wall, stamp_).judge(submission.command);
  if (!change) return false;
  add_early_events(submission, *change);
  if (change->exhausted != 0) exhausted_.insert(change->exhausted);
  if (change->alerts.empty() && change->messages.empty() && !change->stop_all) {
    for (Event& event : change->events) journal.note(std::move(event));
    reply(submission, std::move(change->receipt), now.wall);
    return true;
  }

  if (const auto stalled = stall(now.steady); stalled && !change->only_stops) {
    for (const MessageKey key : change->taken) serials.give_back(key);
    reply(submission, fail(stalled->code, stalled->detail + "; nothing was sent"), now.wall);
    return true;
  }

  if (auto earlier = journal.take_events()) actions_.writes.push_back(std::move(*earlier));
  Write write = journal.open_write();
  write.messages = change->messages;
  write.events = change->events;
  for (const auto& alert : change->alerts) {
    Roster::Entry* entry = roster.find(alert->id);
    write.alerts.push_back(record_of(alert, entry));
    if (entry == nullptr) continue;
    entry->frozen = true;
    journal.add_serials(entry->tracked, write);
  }
  // A stop-all that is repeated after a 503 finds its alerts ended, yet not stored as such.
  for (auto entry = roster.all().begin(); change->stop_all && entry != roster.all().end(); ++entry) {
    if (entry->second.frozen || !journal.holds(entry->first)) continue;
    write.alerts.push_back(entry->second.tracked.record());
    journal.add_serials(entry->second.tracked, write);
  }
  for (std::string& name : names_of(submission.command)) pending_names_.insert(std::move(name));
  pending_.emplace(write.id, PendingChange{std::move(submission), std::move(*change)});
  actions_.writes.push_back(std::move(write));
  return true;
}

void Core::Engine::stored(std::uint64_t write, const Result<>& outcome, Now now) {
  unanswered_writes_.erase(write);
  journal.settle(write, outcome.has_value(), now.steady);
  if (outcome) {
    clear({AlarmKind::store_failure}, now.wall);
  } else {
    raise({{AlarmKind::store_failure}, {}, outcome.error().detail}, now.wall);
  }
  auto pending = pending_.extract(write);
  if (!pending) return;
  auto& [submission, change, applied] = pending.mapped();
  for (const std::string& name : names_of(submission.command))
    pending_names_.erase(pending_names_.find(name));
  if (!applied) {
    thaw(change);
    if (outcome || change.only_stops) {
      apply(change);
    } else {
      for (const MessageKey key : change.taken) serials.give_back(key);
    }
  }
  if (outcome) {
    // What has just been stored may be an alert that these stops did not find.
    for (Submission& stop : waiting_) {
      if (stop.hurried && !change.only_stops) hurry(stop, now.wall);
    }
    reply(submission, std::move(change.receipt), now.wall);
    return;
  }
  if (change.only_stops) {
    for (Event& event : change.events) journal.note(std::move(event));
    journal.hurry();
  }
  if (!change.only_stops && outcome.error().code == "internal_error") {
    const std::string_view doubt =
        "; nothing was sent, but a restart may send it; send it again or cancel it";
    reply(submission, fail(outcome.error().code, outcome.error().detail + std::string(doubt)), now.wall);
    return;
  }
  const std::string_view effect =
      change.only_stops ? "the stop is sent but not stored; send it again" : "nothing was sent";
  reply(submission, fail("store_unavailable", fmt::format("{}; {}", outcome.error().detail, effect)),
        now.wall);
}

void Core::Engine::thaw(const Change& change) {
  for (const auto& alert : change.alerts) {
    if (Roster::Entry* entry = roster.find(alert->id)) {
      entry->frozen = false;
      if (std::exchange(entry->lapsed, false)) journal.note(alert->id);
      roster.touch(*entry);
    }
  }
}

void Core::Engine::apply(const Change& change) {
  for (const auto& alert : change.alerts) {
    if (Roster::Entry* entry = roster.find(alert->id)) {
      roster.revise(*entry, alert);
      for (Delivery& delivery : entry->tracked.deliveries()) delivery.insist();
    } else {
      roster.add(record_of(alert, nullptr));
    }
    journal.note(alert->id);
  }
  for (const Event& event : change.events) {
    log(false, fmt::format("{}{}{} by client {}: {}", event.type, event.alert.empty() ? "" : " ", event.alert,
                           event.client, event.detail));
  }
  sweep_owed_ = sweep_owed_ || change.stop_all;
}

void Core::Engine::reply(const Submission& submission, Result<Receipt> receipt, WallTime now) {
  if (!receipt) {
    const auto& [code, detail] = receipt.error();
    const std::string& client = submission.actor.client;
    const auto* post = std::get_if<Post>(&submission.command);
    journal.note(Event{.time = now,
                       .type = "refused",
                       .owner = client,
                       .client = client,
                       .subject = code,
                       .detail = detail,
                       .remote = submission.actor.remote,
                       .body = post != nullptr ? post->body : nullptr});
    log(true, fmt::format("refused client {}: {}: {}", client, code, detail));
  }
  actions_.replies.push_back({submission.ticket, std::move(receipt)});
}

Result<std::optional<AlertStatus>> Core::Engine::preview(const Actor& actor, const Post& post, Now now) {
  const auto stamp = std::max(stamp_ + 1, static_cast<std::uint64_t>(now.wall.time_since_epoch().count()));
  const auto change = Admission(roster, serials, history, actor, now.wall, stamp).judge(post);
  if (!change) return fail("store_unavailable", "another change of that alert is being stored; try again");
  for (const MessageKey key : change->taken) serials.give_back(key);
  if (!change->receipt) return fail(change->receipt.error());
  if (change->receipt->alerts.empty()) return std::nullopt;

  const std::string& id = change->receipt->alerts.front();
  const auto entry = roster.load(id);
  if (!entry) return fail(entry.error());
  const auto next = std::ranges::find(change->alerts, id, &Alert::id);
  if (next == change->alerts.end())
    return *entry == nullptr ? std::nullopt : std::optional((*entry)->tracked.status());
  TrackedAlert copy =
      *entry != nullptr ? (*entry)->tracked : TrackedAlert(network, record_of(*next, nullptr));
  copy.revise(*next);
  copy.follow_clock(now.wall);
  for (Delivery& delivery : copy.deliveries()) delivery.assign(now);
  return copy.status();
}

}  // namespace cbc::core
