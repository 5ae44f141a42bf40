#pragma once

#include <map>
#include <set>

#include "roster.hpp"

namespace cbc::core {

/// Collects what has happened until it is stored. One such write is under way at a time; what a failed one
/// held is kept and tried again.
class Journal {
 public:
  void note(const std::string& alert);
  void note(SerialUse use);
  void note(Event event);
  void note_network();
  void note_restore();
  /// Whether anything of that alert is still to be stored.
  bool holds(const std::string& alert) const;

  /// What has been noted so far does not wait for more.
  void hurry() { hurried_mark_ = noted_mark_; }

  Write open_write() { return {.id = next_write_++}; }
  /// Adds this alert's released serials that may not be stored yet: its next version may no longer list them.
  void add_serials(const TrackedAlert& alert, Write& write) const;
  /// What has been noted, once it is due, unless a write is under way.
  std::optional<Write> take_write(Roster& roster, const Network& network, SteadyTime now);
  /// The events alone, ahead of a command's, which keeps the audit trail in order.
  std::optional<Write> take_events();
  /// Any write's outcome.
  void settle(std::uint64_t write, bool stored, SteadyTime now);
  std::optional<SteadyTime> next_write_at() const;
  std::pair<std::uint64_t, std::uint64_t> marks() const { return {noted_mark_, tried_mark_}; }

 private:
  struct Batch {
    std::set<std::string> alerts;
    std::map<MessageKey, WallTime> serials;
    std::vector<Event> events;
    std::size_t body_octets = 0;
    bool network = false;
    bool restore = false;
  };

  Batch noted_;
  Batch under_way_;
  std::optional<std::uint64_t> write_;
  std::uint64_t next_write_ = 1;
  std::optional<SteadyTime> retry_at_;
  std::optional<SteadyTime> due_at_;
  std::uint64_t hurried_mark_ = 0;
  std::uint64_t noted_mark_ = 0;
  std::uint64_t taken_mark_ = 0;
  std::uint64_t tried_mark_ = 0;
};

}  // namespace cbc::core
