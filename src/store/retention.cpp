#include <algorithm>

#include "cbc/base/text.hpp"
#include "cbc/store/store.hpp"
#include "codec.hpp"
#include "sqlite.hpp"

namespace cbc::store {
namespace {

/// A new alert waits for at most one batch: this long, the row in hand, and a sync.
constexpr Millis kBatchTime{5};
constexpr std::int64_t kBatchRows = 200;
/// A message without `expires` could be replayed for ever, so its name far outlives it.
constexpr std::chrono::days kNameLife{3653};
/// Past the retention time, for a webhook whose receiver is down.
constexpr std::chrono::days kWebhookGrace{30};

class Batch {
 public:
  Batch(Connection& connection, Sweep& sweep) : connection_(connection), sweep_(sweep) {}

  /// Each of these says whether it has more to do.
  bool drop_alerts() {
    for (std::int64_t row = 0; row < kBatchRows && (row == 0 || has_time()); ++row) {
      const auto id = oldest_finished();
      if (!id) return false;
      drop_alert(*id);
      ++sweep_.alerts;
    }
    return true;
  }

  bool drop_names() {
    connection_.run(
        "DELETE FROM messages WHERE sequence IN (SELECT sequence FROM messages WHERE digest = '' "
        "AND received < ? AND NOT EXISTS (SELECT 1 FROM alerts WHERE id = alert) LIMIT ?)",
        std::min<WallTime>(cutoff_, sweep_.now - kNameLife), kBatchRows);
    return connection_.integer("SELECT changes()") == kBatchRows;
  }

  /// Ids follow time, so the walk ends with the first stretch that has no old event.
  bool drop_events() {
    const auto events = next_events();
    for (const Listed& event : events) {
      sweep_.after_event = event.id;
      if (event.time >= cutoff_ || event.has_alert || is_owed(event)) continue;
      connection_.run("DELETE FROM events WHERE id = ?", event.id);
      ++sweep_.events;
      if (!has_time()) return true;
    }
    return std::ranges::any_of(events, [&](const Listed& event) { return event.time < cutoff_; });
  }

 private:
  struct Listed {
    std::int64_t id = 0;
    WallTime time;
    std::string owner;
    bool has_alert = false;
  };

  bool has_time() const { return Now::from_clocks().steady < deadline_; }

  std::optional<std::string> oldest_finished() {
    Query row = connection_.query(
        "SELECT id FROM alert_progress WHERE finished = 1 AND changed < ? ORDER BY changed LIMIT 1", cutoff_);
    return row.step() ? std::optional(row.text(0)) : std::nullopt;
  }

  /// One that cannot be read must not block retention, and counts as cancelled.
  bool was_cancelled(const std::string& id) {
    Query row = connection_.query("SELECT intent FROM alerts WHERE id = ?", id);
    return !row.step() || guarded([&] { return decode_alert(row.bytes(0)).cancelled; }).value_or(true);
  }

  /// Its messages become names like those of a Cancel or an Update that came first, which refuse a replay.
  /// Only the single message of an alert that ran out needs none: its own `expires` refuses it.
  void drop_alert(const std::string& id) {
    const bool cancelled = was_cancelled(id);
    const bool ran_out =
        !cancelled && connection_.integer("SELECT count(*) FROM messages WHERE alert = ?", id) == 1 &&
        connection_.integer("SELECT state = 'expired' FROM alert_progress WHERE id = ?", id) != 0;
    if (ran_out) {
      connection_.run("DELETE FROM messages WHERE alert = ?", id);
    } else {
      connection_.run(
          "UPDATE messages SET digest = '', body = NULL, type = ?, alert = ?, received = ? WHERE alert = ?",
          static_cast<int>(cancelled ? plan::MessageType::cancel : plan::MessageType::update),
          cancelled ? std::string() : id, sweep_.now, id);
    }
    connection_.run("DELETE FROM alerts WHERE id = ?", id);
  }

  std::vector<Listed> next_events() {
    std::vector<Listed> events;
    Query row = connection_.query(
        "SELECT id, time, owner, EXISTS (SELECT 1 FROM alerts WHERE alerts.id = events.alert) FROM events "
        "WHERE id > ? ORDER BY id LIMIT ?",
        sweep_.after_event, kBatchRows);
    while (row.step()) events.push_back({row.integer(0), row.time(1), row.text(2), row.integer(3) != 0});
    return events;
  }

  bool is_owed(const Listed& event) {
    if (event.time < cutoff_ - kWebhookGrace) return false;
    return std::ranges::any_of(sweep_.followers, [&](const Sweep::Follower& follower) {
      if (follower.owner.value_or(event.owner) != event.owner) return false;
      Query row = connection_.query("SELECT value FROM facts WHERE name = ?", follower.fact);
      return row.step() && parse_number<std::int64_t>(row.bytes(0)).value_or(event.id) < event.id;
    });
  }

  Connection& connection_;
  Sweep& sweep_;
  WallTime cutoff_ = sweep_.now - sweep_.retention;
  SteadyTime deadline_ = Now::from_clocks().steady + kBatchTime;
};

}  // namespace

Result<> Store::prune(Sweep& sweep) {
  return guarded([&] {
    connection_->transaction([&] {
      Batch batch(*connection_, sweep);
      sweep.done = !batch.drop_alerts() && !batch.drop_names() && !batch.drop_events();
    });
  });
}

}  // namespace cbc::store
