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

  /// A write for a command, with the serials that have been released: its alerts may no longer list them.
  Write open_write();
  /// What has been noted, unless a write is under way or has only just failed.
  std::optional<Write> take_write(Roster& roster, const Network& network, SteadyTime now);
  /// Any write's outcome.
  void settle(std::uint64_t write, bool stored, SteadyTime now);
  std::optional<SteadyTime> retry_at() const { return retry_at_; }
  std::pair<std::uint64_t, std::uint64_t> marks() const { return {noted_mark_, tried_mark_}; }

 private:
  struct Batch {
    std::set<std::string> alerts;
    std::vector<SerialUse> serials;
    std::vector<Event> events;
    bool network = false;
    bool restore = false;
  };

  Batch noted_;
  Batch under_way_;
  std::optional<std::uint64_t> write_;
  std::uint64_t next_write_ = 1;
  std::optional<SteadyTime> retry_at_;
  std::uint64_t noted_mark_ = 0;
  std::uint64_t taken_mark_ = 0;
  std::uint64_t tried_mark_ = 0;
};

}  // namespace cbc::core
