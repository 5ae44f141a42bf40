#pragma once

#include <memory>
#include <variant>

#include "cbc/base/alarm.hpp"
#include "cbc/core/records.hpp"
#include "cbc/core/settings.hpp"
#include "cbc/core/signals.hpp"

namespace cbc::core {

struct Actor {
  std::string client;
  /// May change any client's alerts.
  bool is_operator = false;
  /// For the audit trail.
  std::string remote;
};

struct Post {
  plan::Plan plan;
  std::shared_ptr<const std::string> body;
  /// An Alert or an Update that takes effect only once an operator approves it.
  bool hold = false;
};
struct Delete {
  std::string alert;
};
struct StopAll {};
/// On a held message, or on an alert that is suspended: to resume or to stop it.
struct Decision {
  std::string alert;
  bool approve = false;
  /// If set, the held message must be this one.
  std::string identifier;
  /// It is meant for a suspended alert, and must not release a held message.
  bool only_resume = false;
};
using Command = std::variant<Post, Delete, StopAll, Decision>;

struct Receipt {
  enum class Kind : std::uint8_t { taken, repeat, link_test };
  Kind kind{};
  /// The alerts that it concerns, the one to answer with first.
  std::vector<std::string> alerts;
};

/// What the core wants done.
struct Actions {
  struct Send {
    /// Its place in `Settings::peers`.
    std::size_t peer = 0;
    Request request;
  };
  struct Reply {
    std::uint64_t ticket = 0;
    Result<Receipt> receipt;
  };
  struct Log {
    bool warning = false;
    std::string text;
  };
  struct Answered {
    std::size_t peer = 0;
    Procedure procedure{};
    Millis latency;
  };

  /// In the order in which they must leave.
  std::vector<Send> sends;
  /// Each is to be answered through `Core::stored`.
  std::vector<Write> writes;
  std::vector<Reply> replies;
  /// In order: an Alarm is new or has changed, an AlarmKey is cleared.
  std::vector<std::variant<Alarm, AlarmKey>> alarms;
  std::vector<Log> logs;
  std::vector<Answered> answered;
  /// The alerts whose status may have changed.
  std::vector<std::string> changed;
  /// `advance` wants to be called again by then.
  SteadyTime wake_at;
  /// More long requests are ready to be listed, as soon as these have left.
  bool lists_wait = false;
};

/// Holds what should be on air and what is known to be, and derives the requests that close the difference.
///
/// It does no I/O and reads no clock. Inputs only take note; `advance` then works out all that follows from
/// them, so it should be called after each input or burst of inputs.
class Core {
 public:
  Core(Settings settings, History& history, std::shared_ptr<const cells::Table> table, Snapshot snapshot,
       Now now);
  ~Core();

  /// Answered by a Reply with this ticket.
  void submit(std::uint64_t ticket, Actor actor, Command command);
  void report(std::size_t peer, Report report, Now now);
  void stored(std::uint64_t write, const Result<>& outcome, Now now);
  /// The next generation of the cell table, which must already be stored.
  void use_table(std::shared_ptr<const cells::Table> table);
  /// Other peers or timers. `same_link` says of each new peer whether it goes on with the link of the old
  /// peer
  /// of its name. The geographical scope stays.
  void reconfigure(Settings settings, const std::vector<bool>& same_link, Now now);
  /// Adds to the audit trail.
  void record(Event event);
  Actions advance(Now now);

  /// What `submit` would make of this message at `now`, with nothing changed. Empty for a link test.
  Result<std::optional<AlertStatus>> preview(const Actor& actor, const Post& post, Now now);
  /// Of a live or a past alert.
  Result<std::optional<AlertStatus>> status(const std::string& id) const;
  /// The live exclusive alert of that message identifier.
  std::optional<std::string> exclusive_alert(std::uint16_t message_id) const;
  /// Those that have not ended.
  std::vector<std::shared_ptr<const Alert>> live_alerts() const;
  Totals totals() const;
  bool is_up(std::size_t peer) const;
  const CellSet& down_cells() const;
  const Causes& down_causes() const;
  /// Counts the changes that are to be stored, and those that have been tried. Once the second reaches what
  /// the first was, the store shows all that had happened by then, unless it is failing.
  std::pair<std::uint64_t, std::uint64_t> save_marks() const;
  /// The next `advance` stores them without waiting for more.
  void save_now();

 private:
  class Engine;
  std::unique_ptr<Engine> engine_;
};

}  // namespace cbc::core
