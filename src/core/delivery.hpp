#pragma once

#include <list>
#include <map>
#include <optional>
#include <ranges>

#include "cbc/base/alarm.hpp"
#include "cbc/core/core.hpp"
#include "exchange.hpp"
#include "network.hpp"

namespace cbc::core {

inline CellSet real(const CellSet& cells) { return cells.below(kFirstPseudoCell); }

/// Without the pseudo cells that stand for one reload.
inline CellSet lasting(const CellSet& cells) { return real(cells) | (cells & everywhere()); }

/// Why an alarm stands. Cheap to compare, so that objects are only spelled out when it changes.
struct Finding {
  AlarmKind kind{};
  std::string peer;
  CellSet cells;
  std::vector<NodeId> nodes;
  std::string detail;
  /// Of `cells`, those that a BSC or an RNC refused one by one.
  CellSet named;
  bool operator==(const Finding&) const = default;
};

/// A PWS Restart Indication, resolved against the cell table.
struct Restarted {
  Restart restart;
  std::size_t pool = 0;
  CellSet cells;
};

/// How a broadcast stands as a whole, pools and nodes outside the cell table included.
struct Standing {
  bool pending = false;
  bool good = false;
  bool uncertain = false;
  bool failed = false;
  bool stopping = false;
};

/// Brings one broadcast on air and off again. Start, update, cancel, expiry, fail-over, reload and recovery
/// all come down to cells entering a pool's `to_write` or `to_stop`; `dispatch` sends what is in them.
///
/// Its parts: delivery.cpp (what is owed), timers.cpp (what falls due), dispatch.cpp (sending it),
/// answers.cpp (what peers say), radio.cpp (what base stations say), controllers.cpp (what only BSCs and RNCs
/// say) and verdict.cpp (what that adds up to).
class Delivery {
 public:
  Delivery(Network& network, Broadcast broadcast);
  /// After a restart of the daemon, or for an alert that has ended.
  Delivery(Network& network, Broadcast broadcast, Progress progress);

  const Broadcast& broadcast() const { return broadcast_; }
  const Progress& progress() const { return progress_; }
  void revise(Broadcast broadcast) { broadcast_ = std::move(broadcast); }
  /// Not ended and not expired. It may be waiting for its start.
  bool is_live() const { return !broadcast_.ended && !progress_.expired; }
  /// Where it should be on air now, but for ETWS.
  CellSet wanted() const;
  /// Nothing is wanted, owed or awaited.
  bool is_done() const;
  bool may_be_answered() const;
  void mark_released() { progress_.released = true; }

  // The steps of one reconciliation, in their order.
  void follow_jump(Millis jump, WallTime now);
  void follow_clock(WallTime now);
  /// Says whether that changed anything.
  bool displace(const CellSet& cells);
  void assign(Now now);
  void run_timers(Now now);
  /// With `routine` false, reloads and rewrites are left for later. Says whether any wait for a busy peer.
  bool dispatch(Procedure procedure, bool routine, Now now, Actions& actions);
  std::optional<SteadyTime> next_deadline(Now now) const;

  /// Takes what may have been sent before a crash as sent.
  void recover(Now now);
  /// What is known is stale: every cell is uncertain until it has been written again.
  void doubt_all();
  /// Tries refused stops again.
  void insist();
  /// Something may have wiped these cells: they count as not written.
  void rewrite(const CellSet& cells);
  /// Writes all of the pool again in a while, since reports from it may have been missed.
  void refresh(std::size_t pool);
  /// The same for these cells.
  void refresh(const CellSet& cells);
  /// The same for all pools, and even for cells that are written meanwhile: a request may still be under way.
  void refresh_all() { refresh_all_ = true; }
  /// The same for these cells.
  void recheck(const CellSet& cells) { to_recheck_ |= cells; }
  /// Counts a Stop-All to this peer as the stop that the pool is owed, and says whether it is owed one.
  bool join_stop_all(std::size_t peer, Now now);
  /// The cells where ETWS writes may have replaced other broadcasts since this was last asked.
  CellSet take_wiped() { return std::exchange(wiped_, {}); }
  /// Whether cells were written again since this was last asked. Recovery cannot guess at such a write.
  bool take_rewritten() { return std::exchange(rewritten_, false); }

  void on_response(std::size_t peer, const Response& response, Now now, Actions& actions);
  void on_link_down(std::size_t peer);
  /// Returns the cells that were held to be down and have proved to work.
  CellSet on_scheduled(std::size_t peer, const Indication& indication, Now now);
  void on_cancelled(const Indication& indication);
  void on_failure(std::size_t peer, const Failure& failure, const CellSet& cells);
  void on_restarts(const std::vector<Restarted>& restarts, const CellSet& cells);
  /// The rest of a BSC's or an RNC's indication, after `on_scheduled` or `on_cancelled`.
  void on_cell_answers(std::size_t peer, const Indication& indication);
  /// These cells work again, and may still hold what they held.
  void on_recovery(const CellSet& cells, Restart::Data data);
  /// A BSC has lost its messages, perhaps also in cells that the table lacks.
  void reload_unlisted(std::size_t pool);
  /// The pool has stopped another update number of this message, and may have taken that for this one.
  void on_sibling_stopped(std::size_t pool, const CellSet& cells, bool unlisted);

  CellStates cell_states() const;
  Standing standing(const CellStates& cells) const;
  BroadcastStatus status(CellStates cells) const;
  void add_findings(const CellStates& cells, std::vector<Finding>& findings) const;
  CellSet owed_stops(const CellSet& among) const;

 private:
  // What follows is lost with the process. `legs_` and `members` run parallel to those of `progress_`.
  struct Member {
    std::size_t peer = 0;
    /// By Procedure.
    std::array<Exchange, 2> exchanges;
    std::array<SteadyTime, 2> retry_at;
    /// Cells of the requests that timed out, by Procedure.
    std::array<CellSet, 2> timed_out;
    /// Timeouts and refusals since its last success.
    unsigned failures = 0;
    /// A write that it left unanswered, with timing that has changed since, may have been carried out late.
    bool old_timing = false;
    /// Its share of the peer's `outstanding`.
    std::size_t counted = 0;
  };
  struct Reload {
    /// With a pseudo cell for the strangers, if there are any.
    CellSet cells;
    std::vector<CellId> strangers;
    std::vector<TrackingArea> areas;
  };
  /// The time that the radio has to report on one accepted write.
  struct Window {
    CellSet cells;
    std::string peer;
    SteadyTime opened;
    SteadyTime closes;
  };
  struct Leg {
    std::size_t pool = 0;
    std::vector<Member> members;
    /// By Procedure: answers could not be told apart, so requests go singly.
    std::array<bool, 2> one_at_a_time{};
    /// Of `to_write`: reloads and rewrites.
    CellSet routine;
    CellSet reloading;
    std::map<NodeId, Reload> reloads;
    /// To be written again at the next rewrite, though nothing is known to be wrong.
    CellSet to_refresh;
    std::list<Window> windows;
    std::optional<SteadyTime> last_heard;
    std::optional<SteadyTime> confirm_at;
    std::optional<SteadyTime> precaution_at;
    std::optional<SteadyTime> precaution_until;
  };
  struct Recent {
    CellSet cells;
    std::vector<TrackingArea> areas;
    SteadyTime sent_at;
  };
  struct Route {
    LegProgress& known;
    Leg& leg;
  };
  struct Seat {
    LegProgress& known;
    Leg& leg;
    MemberProgress& record;
    Member& member;
  };

  // delivery.cpp
  std::optional<std::size_t> find_leg(std::size_t pool) const;
  Route route(std::size_t index) { return {progress_.legs[index], legs_[index]}; }
  Route route_for(std::size_t pool);
  auto routes() {
    return std::views::iota(std::size_t{0}, legs_.size()) |
           std::views::transform([this](std::size_t index) { return route(index); });
  }
  static Seat seat(Route route, std::size_t index);
  std::optional<Seat> seat_of(std::size_t peer);
  CellSet extent() const;
  CellSet tolerated() const;
  CellSet chased(const LegProgress& known, const MemberProgress& record, Procedure procedure) const;
  static void owe_write(Route route, const CellSet& cells);
  static void owe_stop(Route route, CellSet cells);
  static void suspect_old_timing(Route route);
  void forget_reports(const CellSet& cells);
  void adopt(const CellSet& cells);
  void adopt_reported(const CellSet& cells);
  void follow_moves();

  // timers.cpp
  CellSet to_rewrite() const;
  void run_stop_timers(Route route, Now now);

  // dispatch.cpp
  std::optional<std::size_t> choose_member(const Leg& leg) const;
  CellSet owed_at(Seat seat, Procedure procedure, bool chosen) const;
  void send_all(Seat seat, Procedure procedure, const CellSet& owed, std::size_t budget, Now now,
                Actions& actions);
  void send(Seat seat, Request request, const CellSet& cells, Now now, Actions& actions);
  void note_sent(Seat seat, const Request& request, const CellSet& cells, Now now);
  void note_written(LegProgress& known, const CellSet& cells, WallTime now);
  CellSet one_request_an_area(const Leg& leg, const CellSet& cells) const;
  void recount(Member& member);

  // answers.cpp
  void on_timeout(Seat seat, Procedure procedure, SteadyTime now);
  void leave_unanswered(Seat seat, Procedure procedure);
  void back_off(Member& member, Procedure procedure, SteadyTime now) const;
  void settle_write(Seat seat, const Exchange::Outcome& outcome, SteadyTime now);
  void settle_stop(Seat seat, const Exchange::Outcome& outcome, Now now);
  void await_chased_stop(Seat seat, const CellSet& cells, SteadyTime now);
  void complete_stop(Seat seat, const CellSet& cells, SteadyTime now);
  void undo(Seat seat, Procedure procedure, const Exchange::Outcome& outcome);
  CellSet in_unknown_areas(const Exchange::Outcome& outcome) const;

  // radio.cpp
  void close_window(Route route, const Window& window);
  void note_empty_nodes(const std::string& peer, const std::vector<NodeId>& nodes);
  CellSet asked_in_passing(Procedure procedure, const CellSet& cells) const;
  CellSet written_between_stops(const CellSet& cells) const;
  void confirm_stop(const CellSet& cells);
  void plan_reload(Route route, const Restarted& restarted, const CellSet& cells);
  void note_stranger(NodeId node, Stranger::State state, const std::string& peer, std::string cause = {});
  void forget_strangers(NodeId node);
  bool has_stranger(Stranger::State state) const;

  // controllers.cpp
  void note_refused_write(Seat seat, const Refusal& refusal);
  void repeat_stops(const CellSet& cells);
  void note_unheard_write(std::size_t pool, const CellSet& cells);
  void confirm_unlisted_stop(const std::string& peer, const Indication& indication);
  /// Those that count against a cell: it has not shown to belong to another pool.
  CellSet refused_writes(std::size_t index) const;
  void add_causes(CellStates& states) const;
  void add_refusal_findings(const CellStates& cells, std::vector<Finding>& findings) const;

  // verdict.cpp
  CellSet stopping() const;
  std::vector<NodeId> failed_nodes(const CellStates& cells) const;
  void add_pool_findings(std::size_t index, const CellStates& cells, std::vector<Finding>& findings) const;

  Network* network_;
  Broadcast broadcast_;
  Progress progress_;
  std::vector<Leg> legs_;
  CellSet displaced_;
  CellSet wiped_;
  CellSet to_recheck_;
  /// The cells of the latest writes and stops: all that a report of an empty node can be about.
  std::array<CellSet, 2> asked_;
  /// By Procedure: the requests whose reports may still come.
  std::array<std::list<Recent>, 2> recent_;
  std::optional<SteadyTime> rewrite_at_;

  bool lists_wait_ = false;
  bool rewritten_ = false;
  bool refresh_all_ = false;
  CellIndex next_pseudo_cell_ = kFirstPseudoCell;
};

}  // namespace cbc::core
