#pragma once

#include <functional>
#include <map>
#include <memory>

#include "cbc/alarms/metrics.hpp"
#include "cbc/config/config.hpp"
#include "cbc/core/core.hpp"
#include "cbc/service/links.hpp"
#include "cbc/service/refusals.hpp"
#include "cbc/service/storage.hpp"

namespace cbc::service {

/// The core's driver: it feeds the core from clients, links, the store and the clock, and carries out what
/// the core asks for. All of it lives on the loop's thread, and it must outlive the loop's run.
class Centre {
 public:
  using ReplyHandler = std::function<void(const Result<core::Receipt>&)>;

  struct Parts {
    std::unique_ptr<store::Store> store;
    std::unique_ptr<store::Reader> reader;
    core::Snapshot snapshot;
    std::shared_ptr<const cells::Table> table;
    std::unique_ptr<alarms::SnmpNotifier> snmp;
    /// May be null.
    std::shared_ptr<trace::Trace> trace;
  };

  /// Its links have to be made before the loop runs.
  Centre(io::Loop& loop, const config::Config& config, Parts parts);

  /// Takes other peers, timers and limits. `change_links` is what `links()` prepared for `config`.
  void reconfigure(const config::Config& config, const Links::Change& change_links);

  /// `received` is when the request came, for the latency metric. A Post past its client's rate is refused
  /// at once.
  void submit(core::Actor actor, core::Command command, std::chrono::steady_clock::time_point received,
              ReplyHandler handler);
  void use_table(std::shared_ptr<const cells::Table> table);
  /// Adds to the audit trail, with the time of now.
  void record(core::Event event);

  /// Runs `task` once no cell of the alert is pending or stopping, or after `limit`.
  void when_settled(const std::string& alert, Millis limit, io::Task task);
  /// Runs `task` once the store shows all that has happened so far, or has failed to.
  void when_saved(io::Task task);
  /// Runs `task` once, after the next commit, unless its owner has dropped it by then.
  void after_commit(std::weak_ptr<io::Task> task);

  // What these tell is never half reconciled.
  Result<std::optional<core::AlertStatus>> status(const std::string& alert);
  Result<std::optional<core::AlertStatus>> preview(const core::Actor& actor, const core::Post& post,
                                                   WallTime at);
  const core::Core& core() const { return core_; }
  bool store_works() const { return store_works_; }
  std::string render_metrics();

  alarms::Metrics& metrics() { return metrics_; }
  const alarms::Board& board() const { return board_; }
  store::Reader& reader() { return *reader_; }
  Links& links() { return links_; }
  Refusals& refusals() { return refusals_; }
  Storage& storage() { return storage_; }

 private:
  struct Submitted {
    std::chrono::steady_clock::time_point received;
    ReplyHandler handler;
  };
  struct Waiter {
    explicit Waiter(io::Loop& loop) : timer(loop) {}
    io::Timer timer;
    io::Task task;
  };

  Result<> check_rate(const core::Actor& actor, const core::Command& command);
  void on_report(std::size_t peer, core::Report report);
  void on_written(const std::vector<std::uint64_t>& writes, const Result<>& outcome);
  void count_database(const cells::Table& table);
  void schedule_advance();
  void advance();
  void announce(const core::Actions& actions, WallTime now);
  void release_waiters(const std::vector<std::string>& changed);

  io::Loop& loop_;
  alarms::Metrics metrics_;
  std::unique_ptr<alarms::SnmpNotifier> snmp_;
  alarms::Board board_;
  std::unique_ptr<store::Reader> reader_;
  core::Core core_;
  io::Timer timer_;
  std::optional<SteadyTime> timer_at_;
  bool advance_owed_ = false;
  bool listing_owed_ = false;
  bool reports_wait_ = false;
  bool store_works_ = true;

  std::uint64_t next_ticket_ = 0;
  std::map<std::uint64_t, Submitted> submitted_;
  std::multimap<std::string, Waiter> waiters_;
  std::multimap<std::uint64_t, io::Task> save_watchers_;
  std::vector<std::weak_ptr<io::Task>> commit_watchers_;

  Refusals refusals_;
  std::size_t alerts_per_second_;
  std::map<std::string, Allowance> rates_;

  Links links_;
  Storage storage_;
};

}  // namespace cbc::service
