#pragma once

#include <deque>
#include <functional>
#include <map>

#include "cbc/core/core.hpp"
#include "cbc/sim/network.hpp"
#include "layout.hpp"
#include "protocol.hpp"

namespace cbc::simulation {

/// What survives a crash.
class Disk final : public core::History {
 public:
  void commit(const core::Write& write);
  core::Snapshot snapshot() const;
  Result<std::vector<core::MessageRecord>> messages_named(const std::string& identifier) override;
  Result<std::optional<core::AlertRecord>> alert(const std::string& id) override;

 private:
  std::map<std::string, core::AlertRecord> alerts_;
  std::vector<core::MessageRecord> messages_;
  std::map<MessageKey, WallTime> serials_;
  core::NetworkRecord network_;
};

/// The core between a disk and the simulator's network, on a simulated clock. Each cell has a handset.
class World {
 public:
  /// Empty where the daemon crashed before it answered.
  using ReplyHandler = std::function<void(const std::optional<Result<core::Receipt>>&)>;
  static constexpr CellIndex kCells = Layout::kCells;

  World(Dice& dice, Radios radios, bool trace);

  void at(Millis delay, std::function<void()> task);
  void run_for(Millis span);
  void submit(core::Command command, ReplyHandler handler);
  void inject_fault();
  /// From now on nothing is lost or late, and all comes back but failed cells of LTE and NR.
  void cease_faults();
  void note(const std::string& text) const;

  Now now() const { return {kEpoch + clock_.time_since_epoch(), clock_}; }
  core::Core& core() { return *core_; }
  sim::Ran& ran() { return network_.ran(); }
  const cells::Table& table() const { return *table_; }
  const std::map<AlarmKey, Alarm>& alarms() const { return alarms_; }
  std::size_t requests_sent() const { return requests_sent_; }
  /// Sees each request as it leaves the core.
  std::function<void(const core::Request&)> on_request;

 private:
  static constexpr WallTime kEpoch{Seconds{1'800'000'000}};

  struct Wire {
    bool up = false;
    /// Messages in flight belong to one association, and are lost with it.
    sim::ConnectionId association = 0;
    /// Each direction keeps its order.
    SteadyTime to_peer_free;
    SteadyTime to_core_free;
    SteadyTime apart_free;
    /// The core has been told that reports do not reach it.
    bool in_gap = false;
  };

  void boot();
  void crash();
  void advance();
  void store(core::Write write);
  void connect(std::size_t peer);
  void disconnect(std::size_t peer);
  void send(std::size_t peer, std::vector<core::Request> requests);
  void post(std::size_t peer, const std::vector<Parcel>& parcels);
  void pump(std::size_t peer);
  void deliver(std::size_t peer, const Utterance& utterance);
  void forget_subscriptions(std::size_t peer);
  void renew_subscriptions(std::size_t peer, Millis delay);
  void travel(SteadyTime& free, std::function<void()> arrival);
  void misbehave(std::size_t peer);
  void disturb_radio();
  void restart(const CellSet& cells);
  bool has_controllers() const { return has_location_areas(layout_.peers.front().radio); }

  Dice& dice_;
  bool trace_;
  bool faulty_ = true;
  Layout layout_;
  sim::Network network_;
  std::vector<std::unique_ptr<Protocol>> protocols_;
  std::shared_ptr<const cells::Table> table_;
  SteadyTime clock_{Seconds{1}};
  std::multimap<SteadyTime, std::function<void()>> agenda_;

  Disk disk_;
  SteadyTime disk_free_;
  SteadyTime disk_broken_until_;
  std::unique_ptr<core::Core> core_;
  /// Counts crashes, so that what a dead process had begun comes to nothing.
  std::uint32_t life_ = 0;
  SteadyTime wake_at_;
  std::vector<Wire> wires_;
  std::uint64_t next_ticket_ = 0;
  std::map<std::uint64_t, ReplyHandler> handlers_;
  std::map<AlarmKey, Alarm> alarms_;
  std::size_t requests_sent_ = 0;
};

std::string to_text(const CellSet& cells);

}  // namespace cbc::simulation
