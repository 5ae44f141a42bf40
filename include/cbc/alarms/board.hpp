#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <vector>

#include "cbc/base/alarm.hpp"
#include "cbc/io/loop.hpp"

namespace cbc::alarms {

class Metrics;

struct ActiveAlarm {
  Alarm alarm;
  /// From 1, in the order of raising. It stays until the alarm clears.
  std::uint32_t index = 0;
  WallTime raised_at;
  WallTime changed_at;
};

/// `revised` is any change to an active alarm, told at once; it is not worth a log line or a notification.
enum class Change : std::uint8_t { raised, grown, cleared, revised };

/// Told of each change, with the time at which it happened.
using Notify = std::function<void(Change, const ActiveAlarm&, WallTime)>;

/// The active alarms. It logs them, keeps their gauge and notifies, all on the loop's thread.
///
///     auto snmp = SnmpNotifier::open(config.snmp_receivers, config.snmp);
///     Board board(loop, metrics, (*snmp)->sink());
class Board {
 public:
  Board(io::Loop& loop, Metrics& metrics, Notify notify = {}, Millis hold_off = Seconds{1});

  /// Raises an alarm, or replaces the objects and detail of the active one with that key. A new alarm is
  /// announced at once. One that gains objects is announced again after `hold_off`, with all that it gained
  /// meanwhile; one that only loses objects is not.
  void raise(Alarm alarm, WallTime now);
  /// Does nothing if no such alarm is active.
  void clear(const AlarmKey& key, WallTime now);
  /// By ascending index.
  std::vector<ActiveAlarm> active() const;

 private:
  struct Entry {
    ActiveAlarm active;
    bool grown = false;
  };

  void announce(Change change, const ActiveAlarm& active, WallTime time) const;
  void announce_growth(Entry& entry) const;
  void schedule_growth();

  Metrics& metrics_;
  Notify notify_;
  Millis hold_off_;
  io::Timer timer_;
  bool timer_set_ = false;
  std::map<AlarmKey, Entry> entries_;
  std::uint32_t last_index_ = 0;
};

}  // namespace cbc::alarms
