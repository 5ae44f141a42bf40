#include "roster.hpp"

namespace cbc::core {

Roster::Entry& Roster::add(AlertRecord record) {
  std::string id = record.alert->id;
  Entry& entry = entries_.try_emplace(std::move(id), TrackedAlert(network_, std::move(record))).first->second;
  index(entry);
  return entry;
}

void Roster::revise(Entry& entry, std::shared_ptr<const Alert> alert) {
  unindex(entry);
  entry.tracked.revise(std::move(alert));
  index(entry);
}

void Roster::remove(Entry& entry) {
  const std::string id = entry.id();
  rest(entry, std::nullopt);
  unindex(entry);
  unfinished_.erase(id);
  touched_.erase(id);
  entries_.erase(id);
}

void Roster::shelve(Entry& entry, SteadyTime until) {
  for (const Delivery& delivery : entry.tracked.deliveries()) {
    shelf_[delivery.broadcast().key] = {entry.id(), until};
    shelf_ends_.emplace(until, delivery.broadcast().key);
  }
  remove(entry);
}

void Roster::index(Entry& entry) {
  for (const Delivery& delivery : entry.tracked.deliveries()) {
    const MessageKey key = delivery.broadcast().key;
    if (delivery.progress().released) {
      // The pair may have gone to another alert since.
      by_key_.try_emplace(key, &entry);
    } else {
      by_key_[key] = &entry;
      serials_.hold(key);
    }
  }
  if (!entry.tracked.is_finished()) unfinished_.emplace(entry.id(), &entry);
  touch(entry);
}

void Roster::unindex(const Entry& entry) {
  for (const Delivery& delivery : entry.tracked.deliveries()) {
    const auto found = by_key_.find(delivery.broadcast().key);
    if (found != by_key_.end() && found->second == &entry) by_key_.erase(found);
  }
}

Roster::Entry* Roster::find(const std::string& id) {
  const auto found = entries_.find(id);
  return found == entries_.end() ? nullptr : &found->second;
}

Result<Roster::Entry*> Roster::load(const std::string& id) {
  if (Entry* entry = find(id)) return entry;
  return history_.alert(id).map(
      [&](std::optional<AlertRecord> record) { return record ? &add(std::move(*record)) : nullptr; });
}

std::optional<std::string> Roster::exclusive_alert(std::uint16_t message_id) const {
  for (const auto& [id, entry] : unfinished_) {
    if (!entry->tracked.alert()->exclusive) continue;
    for (const Delivery& delivery : entry->tracked.deliveries()) {
      if (delivery.is_live() && delivery.broadcast().key.message_id == message_id) return id;
    }
  }
  return std::nullopt;
}

Delivery* Roster::touch(MessageKey key) {
  if (const auto shelved = shelf_.find(key); shelved != shelf_.end() && !by_key_.contains(key))
    (void)load(shelved->second.id);
  const auto found = by_key_.find(key);
  if (found == by_key_.end()) return nullptr;
  touch(*found->second);
  return found->second->tracked.find(key);
}

void Roster::touch_unfinished() {
  for (const auto& [id, entry] : unfinished_) touched_.insert(id);
}

std::vector<Roster::Entry*> Roster::take_due(SteadyTime now) {
  for (; !timers_.empty() && timers_.begin()->first <= now; timers_.erase(timers_.begin()))
    touched_.insert(timers_.begin()->second);
  for (; !shelf_ends_.empty() && shelf_ends_.begin()->first <= now; shelf_ends_.erase(shelf_ends_.begin())) {
    const auto shelved = shelf_.find(shelf_ends_.begin()->second);
    if (shelved != shelf_.end() && shelved->second.until <= now) shelf_.erase(shelved);
  }
  std::vector<Entry*> due;
  for (const std::string& id : std::exchange(touched_, {})) {
    // A frozen one is touched again when its change is through.
    if (Entry* entry = find(id); entry != nullptr && (!entry->frozen || entry->lapsed)) due.push_back(entry);
  }
  return due;
}

void Roster::rest(Entry& entry, std::optional<SteadyTime> wake_at) {
  if (entry.wake_at) timers_.erase({*entry.wake_at, entry.id()});
  entry.wake_at = wake_at;
  if (wake_at) timers_.emplace(*wake_at, entry.id());
  if (entry.finished_at) {
    unfinished_.erase(entry.id());
  } else {
    unfinished_.emplace(entry.id(), &entry);
  }
}

std::optional<SteadyTime> Roster::next_wake() const {
  return timers_.empty() ? std::nullopt : std::optional(timers_.begin()->first);
}

}  // namespace cbc::core
