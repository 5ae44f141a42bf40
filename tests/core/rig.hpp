#pragma once

#include <gtest/gtest.h>

#include <map>
#include <ostream>

#include "cbc/core/core.hpp"

namespace cbc {
void PrintTo(const CellSet& cells, std::ostream* out);
}

namespace cbc::core {

inline void PrintTo(AlertState state, std::ostream* out) { *out << to_string(state); }

inline constexpr Plmn kPlmn{1, 1, 2};
inline constexpr CellIndex kCells = 24;

/// Three cells to an eNB, two eNBs to a tracking area.
CellId cell_id(CellIndex cell);
TrackingArea area_of(CellIndex cell);
NodeId node_of(CellIndex cell);
PeerSettings peer(std::string name, std::string pool, std::uint32_t first_tac = 1,
                  std::uint32_t last_tac = 9);
plan::Info info(const std::string& text, CellSet cells = CellSet::range(0, 6), Level level = Level::extreme);

/// A request as one line, such as `a write 0-5`: peer, procedure and cells.
using Lines = std::vector<std::string>;

/// Drives a core by hand: a clock, a store in memory, and peers that answer when they are told to.
class Rig : public testing::Test, History {
 protected:
  Rig();
  /// Also after a crash: only what was stored is left.
  void start();
  void pass(Millis time);
  /// Moves the clock without the steps between.
  void leap(Millis time);
  void settle();
  /// Tells the core of the writes that wait, without advancing it.
  void finish_writes(std::size_t most = SIZE_MAX);
  void move_cells(const CellSet& cells, TrackingArea to);

  plan::Plan alert(std::vector<plan::Info> infos);
  plan::Plan update(const plan::Plan& of, std::vector<plan::Info> infos);
  plan::Plan cancel(const plan::Plan& of);
  /// Takes effect at the next `settle`.
  std::uint64_t submit(Command command, const Actor& actor = {"cbe"});
  Result<Receipt> run(Command command, const Actor& actor = {"cbe"});
  /// `taken`, `repeat`, or the code of the refusal.
  std::string outcome(const plan::Plan& plan, const Actor& actor = {"cbe"});
  /// Returns the id of the alert.
  std::string post(const plan::Plan& plan);
  /// Posts it, and accepts its requests.
  std::string put_on_air(const plan::Plan& plan);

  /// The requests since this was last asked. They stay in `taken`.
  Lines sent();
  void report(std::size_t from, Report report);
  void answer(const Actions::Send& send, Verdict verdict = Verdict::accepted);
  /// Takes the new requests, and accepts them.
  Lines accept();
  void indicate(const Actions::Send& send, const CellSet& cells, std::vector<NodeId> empty_nodes = {});
  void restart_node(std::size_t from, CellIndex first_cell);

  AlertStatus status(const std::string& id);
  AlertState state(const std::string& id) { return status(id).state; }
  CellStates cells(const std::string& id) { return status(id).broadcasts.at(0).cells; }
  MessageKey key(const std::string& id) { return status(id).broadcasts.at(0).broadcast.key; }
  /// Of all active alarms of this kind.
  Lines alarmed(AlarmKind kind) const;

  Settings settings{.save_delay = {}, .peers = {peer("a", "north")}};
  Now now;
  std::unique_ptr<Core> core;
  std::vector<Actions::Send> taken;
  /// The next start takes the store for a backup.
  bool restored = false;
  bool store_fails = false;
  /// While set, writes wait.
  bool store_hangs = false;
  std::map<std::uint64_t, Result<Receipt>> replies;
  std::map<AlarmKey, Alarm> alarms;
  /// As stored.
  std::vector<Event> events;

 private:
  Result<std::vector<MessageRecord>> messages_named(const std::string& identifier) override;
  Result<std::optional<AlertRecord>> alert(const std::string& id) override;
  void keep(const Write& write);

  std::shared_ptr<const cells::Table> table_;
  std::vector<Actions::Send> sends_;
  std::vector<Write> writes_;
  SteadyTime wake_at_;
  std::uint64_t counter_ = 0;

  std::map<std::string, AlertRecord> alerts_;
  std::map<std::string, std::vector<MessageRecord>> messages_;
  std::map<MessageKey, WallTime> serials_;
  NetworkRecord network_;
};

}  // namespace cbc::core
