#pragma once

#include <map>
#include <set>
#include <string>

#include "serials.hpp"
#include "tracked_alert.hpp"

namespace cbc::core {

/// The alerts in memory: those that are not finished, and for a while those that are.
class Roster {
 public:
  struct Entry {
    explicit Entry(TrackedAlert alert) : tracked(std::move(alert)) {}
    const std::string& id() const { return tracked.alert()->id; }

    TrackedAlert tracked;
    /// A change is on its way to the store. Nothing is sent meanwhile, so that what is stored with it is
    /// true.
    bool frozen = false;
    /// Frozen, but both versions have expired, so its stops need not wait.
    bool lapsed = false;
    std::optional<SteadyTime> wake_at;
    std::optional<SteadyTime> finished_at;
  };

  Roster(Network& network, Serials& serials, History& history)
      : network_(network), serials_(serials), history_(history) {}

  Entry& add(AlertRecord record);
  void revise(Entry& entry, std::shared_ptr<const Alert> alert);
  void remove(Entry& entry);
  /// Removes a finished alert that is stored, which a report on one of its pairs brings back until then.
  void shelve(Entry& entry, SteadyTime until);
  std::size_t finished_count() const { return entries_.size() - unfinished_.size(); }

  Entry* find(const std::string& id);
  /// Brings a past alert back into memory. Null if there is none.
  Result<Entry*> load(const std::string& id);
  std::optional<std::string> exclusive_alert(std::uint16_t message_id) const;
  /// The delivery that holds this pair, whose alert is then due for reconciliation.
  Delivery* touch(MessageKey key);
  void touch(const Entry& entry) { touched_.insert(entry.id()); }
  void touch_unfinished();
  /// Calls `visit` for every delivery of the unfinished alerts, which are then due for reconciliation.
  template <class Visit>
  void touch_each(Visit visit) {
    for (const auto& [id, entry] : unfinished_) {
      for (Delivery& delivery : entry->tracked.deliveries()) visit(delivery);
    }
    touch_unfinished();
  }
  /// Those that were touched or whose time has come, but for the frozen ones.
  std::vector<Entry*> take_due(SteadyTime now);
  /// Files an entry after its reconciliation.
  void rest(Entry& entry, std::optional<SteadyTime> wake_at);
  std::optional<SteadyTime> next_wake() const;

  std::map<std::string, Entry>& all() { return entries_; }
  const std::map<std::string, Entry*>& unfinished() const { return unfinished_; }

 private:
  struct Shelved {
    std::string id;
    SteadyTime until;
  };

  void index(Entry& entry);
  void unindex(const Entry& entry);

  Network& network_;
  Serials& serials_;
  History& history_;
  std::map<std::string, Entry> entries_;
  std::map<std::string, Entry*> unfinished_;
  std::map<MessageKey, Entry*> by_key_;
  std::map<MessageKey, Shelved> shelf_;
  std::set<std::pair<SteadyTime, MessageKey>> shelf_ends_;
  std::set<std::string> touched_;
  std::set<std::pair<SteadyTime, std::string>> timers_;
};

}  // namespace cbc::core
