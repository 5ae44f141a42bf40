#pragma once

#include <deque>
#include <map>
#include <set>

#include "admission.hpp"
#include "cbc/base/allowance.hpp"
#include "journal.hpp"

namespace cbc::core {

/// What `Core` is made of: commands.cpp takes clients' commands, reports.cpp takes what peers report,
/// places.cpp completes that of BSCs and RNCs, recovery.cpp takes up live alerts, and reconcile.cpp works out
/// what follows.
class Core::Engine {
 public:
  Engine(Settings settings, History& stored_past, std::shared_ptr<const cells::Table> table,
         Snapshot snapshot, Now now);

  void submit(std::uint64_t ticket, Actor actor, Command command);
  void stored(std::uint64_t write, const Result<>& outcome, Now now);
  Result<std::optional<AlertStatus>> preview(const Actor& actor, const Post& post, Now now);
  void report(std::size_t peer, Report report, Now now);
  void reconfigure(Settings settings, const std::vector<bool>& same_link, Now now);
  Actions advance(Now now);

  Network network;
  History& history;
  Serials serials;
  Roster roster;
  Journal journal;

 private:
  struct Submission {
    std::uint64_t ticket = 0;
    Actor actor;
    Command command;
    /// A stop that has been carried out ahead of its turn.
    bool hurried = false;
    /// One for each alert that it has ended so, to be stored in its turn.
    std::vector<Event> early_events{};
  };
  struct PendingChange {
    Submission submission;
    Change change;
    /// It only stops, and has taken effect without waiting for the store.
    bool applied = false;
  };
  /// A Stop-All request that is out, and the broadcasts whose stop it stands for.
  struct Sweep {
    std::size_t peer = 0;
    MessageKey key;
    std::vector<MessageKey> broadcasts;
    /// With those that had a stop of their own out already: its indications speak for all.
    std::vector<MessageKey> ended;
    bool answered = false;
  };
  struct RecentRestart {
    std::vector<CellId> cells;
    std::set<std::size_t> relayed_by;
    SteadyTime until;
  };

  /// What a node's failures and restarts add up to: `failed` came last.
  struct Gathered {
    std::vector<CellId> restarted;
    std::vector<TrackingArea> areas;
    std::vector<CellId> failed;
    std::size_t size() const { return restarted.size() + areas.size() + failed.size(); }
  };
  struct Flood {
    Allowance lines;
    Allowance node_reports;
    std::map<NodeId, Gathered> nodes;
    /// The sum of their sizes.
    std::size_t items = 0;
    std::uint64_t omitted = 0;
    SteadyTime next_count;
  };

  // commands.cpp
  void take_submissions(Now now);
  bool admit(Submission& submission, Now now);
  void thaw(const Change& change);
  void apply(const Change& change);
  void reply(const Submission& submission, Result<Receipt> receipt, WallTime now);

  // stall.cpp
  std::optional<Error> stall(SteadyTime now) const;
  std::optional<SteadyTime> next_stall_check(SteadyTime now) const;
  void bypass_slow_store(Now now);
  void refuse_waiting(const Error& stalled, WallTime now);
  void let_expire(const Change& change, WallTime now);
  void hurry(Submission& submission, WallTime now);
  static void add_early_events(Submission& submission, Change& change);
  void add_unstored_references(plan::Plan& cancel, const Actor& actor) const;
  void overtake(const std::string& id, WallTime now);

  // reports.cpp
  void take(std::size_t peer, const LinkUp& up, Now now);
  void take(std::size_t peer, const LinkDown& down, Now now);
  void take(std::size_t peer, const Response& response, Now now);
  void take(std::size_t peer, const Indication& indication, Now now);
  void take(std::size_t peer, Restart& restart, Now now);
  void take(std::size_t peer, const Failure& failure, Now now);
  void take(std::size_t peer, const ProtocolError& error, Now now);
  void take(std::size_t peer, const ReportGap& gap, Now now);
  void take_scheduled(Delivery& delivery, std::size_t peer, const Indication& indication, Now now);
  void take_sweep_response(Sweep& sweep, Response response, Now now);
  Sweep* find_sweep(MessageKey key);
  void spread_wiped(Delivery& source);
  /// Of the cells that took an ETWS write, those where that may have ended this broadcast.
  CellSet wiped_for(const Delivery& delivery, const CellSet& cells) const;
  void owe_reload(std::size_t peer, Restart restart);
  void fail_cells(std::size_t peer, const Failure& failure);
  void flush_restarts();
  void note_cells(std::string_view type, std::size_t peer, NodeId node, const std::vector<CellId>& cells,
                  WallTime now, const std::string& cause = {});

  // places.cpp
  /// Completes a report of a BSC or an RNC, and says whether anything is left to take.
  bool locate(std::size_t peer, Report& report, Now now);
  void locate(std::size_t pool, Indication& indication);
  bool locate(std::size_t peer, Restart& restart, Now now);
  bool locate(std::size_t pool, Failure& failure);
  /// Adds the cells that `places` mean, and returns those of which it cannot tell.
  CellSet look_up(std::size_t pool, const std::vector<Place>& places, std::vector<CellId>& cells) const;
  void note_home(std::size_t pool, const std::vector<CellId>& cells);
  void doubt(const CellSet& cells);
  void mind_siblings(std::size_t pool, const Indication& indication);

  // floods.cpp
  /// Of the log lines from `first` on.
  void thin_logs(std::size_t peer, std::size_t first, Now now);
  /// Takes a failure or a restart for later, and says whether it did.
  bool may_record(std::size_t peer, const std::vector<CellId>& cells, Now now);
  bool gather(std::size_t peer, const Report& report, Now now);
  void overrule_gathered(std::size_t peer, const Report& report);
  void take_gathered(std::size_t peer);
  /// `final` before the peers change their places.
  void settle_floods(Now now, bool final = false);

  // reconcile.cpp
  void follow_jump(Now now);
  void run_timers(Now now);
  void displace_etws();
  void send_sweeps(Now now);
  void dispatch(const std::vector<Roster::Entry*>& due, Now now);
  void wake_throttled();
  void wrap_up(Roster::Entry& entry, Now now);
  void raise(Alarm alarm, WallTime now);
  void clear(const AlarmKey& key, WallTime now);
  void log(bool warning, std::string text) { actions_.logs.push_back({warning, std::move(text)}); }

  Actions actions_;
  std::uint64_t stamp_ = 0;
  std::deque<Submission> waiting_;
  /// By write.
  std::map<std::uint64_t, PendingChange> pending_;
  /// The CAP identifiers that the pending changes bear or refer to.
  std::multiset<std::string> pending_names_;
  /// When each was handed to the store.
  std::map<std::uint64_t, SteadyTime> unanswered_writes_;

  bool sweep_owed_ = false;
  std::uint16_t sweep_serial_ = 0;
  std::deque<Sweep> sweeps_;
  /// A Stop-All went down unanswered with its link. It may yet be carried out, and wipe even newer alerts.
  SteadyTime sweep_in_doubt_until_ = SteadyTime::min();
  std::vector<Restarted> restarts_;
  std::map<NodeId, RecentRestart> recent_restarts_;
  /// By peer.
  std::map<std::size_t, Flood> floods_;
  /// Alerts with reloads or rewrites that wait for a busy peer.
  std::set<std::string> throttled_;

  /// Alarms that belong to no alert.
  std::map<AlarmKey, Alarm> alarms_;
  std::map<std::size_t, SteadyTime> last_protocol_error_;
  std::set<std::uint16_t> exhausted_;
  std::optional<SteadyTime> connect_deadline_;
  Now last_housekeeping_;
  Now last_advance_;
};

}  // namespace cbc::core
