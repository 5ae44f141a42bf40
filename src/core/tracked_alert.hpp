#pragma once

#include <map>
#include <vector>

#include "delivery.hpp"

namespace cbc::core {

/// An alert in memory: a delivery for each broadcast, and the state and alarms that they add up to.
class TrackedAlert {
 public:
  TrackedAlert(Network& network, AlertRecord record);

  const std::shared_ptr<const Alert>& alert() const { return alert_; }
  /// In the order of the alert's broadcasts.
  std::vector<Delivery>& deliveries() { return deliveries_; }
  const std::vector<Delivery>& deliveries() const { return deliveries_; }
  Delivery* find(MessageKey key);
  void revise(std::shared_ptr<const Alert> alert);

  void follow_clock(WallTime now);
  /// When the held message expires, if one waits.
  std::optional<WallTime> waits_until() const;

  /// As of the latest `assess`.
  AlertState state() const { return state_; }
  const RadioCounts& cell_counts() const { return cell_counts_; }
  /// Works out state and alarms, and adds what changed to `actions` and `events`.
  void assess(Now now, Actions& actions, std::vector<Event>& events);
  /// When to assess again, if the objects of a large alarm are out of date.
  std::optional<SteadyTime> alarms_due() const;

  bool is_finished() const;
  AlertRecord record() const;
  AlertStatus status() const;

 private:
  AlertState state_of(const std::vector<CellStates>& cells) const;
  void update_alarms(WallTime now, Actions& actions, std::vector<Event>& events);

  Network* network_;
  std::shared_ptr<const Alert> alert_;
  std::vector<Delivery> deliveries_;
  AlertState state_;
  /// A held message has not expired.
  bool waiting_ = false;
  RadioCounts cell_counts_{};
  std::vector<Finding> findings_;
  std::map<AlarmKey, Alarm> alarms_;
  SteadyTime next_listing_;
  bool listing_owed_ = false;
};

Event alarm_raised_event(const Alarm& alarm, const std::string& owner, WallTime now);
Event alarm_cleared_event(const AlarmKey& key, const std::string& owner, WallTime now);

}  // namespace cbc::core
