#include "engine.hpp"

namespace cbc::core {

Core::Core(Settings settings, History& history, std::shared_ptr<const cells::Table> table, Snapshot snapshot,
           Now now)
    : engine_(std::make_unique<Engine>(std::move(settings), history, std::move(table), std::move(snapshot),
                                       now)) {}

Core::~Core() = default;

void Core::submit(std::uint64_t ticket, Actor actor, Command command) {
  engine_->submit(ticket, std::move(actor), std::move(command));
}

void Core::report(std::size_t peer, Report report, Now now) { engine_->report(peer, std::move(report), now); }

void Core::stored(std::uint64_t write, const Result<>& outcome, Now now) {
  engine_->stored(write, outcome, now);
}

void Core::use_table(std::shared_ptr<const cells::Table> table) {
  engine_->network.use_table(std::move(table));
  engine_->roster.touch_unfinished();
}

void Core::reconfigure(Settings settings, const std::vector<bool>& same_link, Now now) {
  engine_->reconfigure(std::move(settings), same_link, now);
}

std::optional<std::string> Core::exclusive_alert(std::uint16_t message_id) const {
  return engine_->roster.exclusive_alert(message_id);
}

void Core::record(Event event) { engine_->journal.note(std::move(event)); }

Actions Core::advance(Now now) { return engine_->advance(now); }

Result<std::optional<AlertStatus>> Core::preview(const Actor& actor, const Post& post, Now now) {
  return engine_->preview(actor, post, now);
}

Result<std::optional<AlertStatus>> Core::status(const std::string& id) const {
  if (const Roster::Entry* entry = engine_->roster.find(id)) return entry->tracked.status();
  return engine_->history.alert(id).map([&](std::optional<AlertRecord> record) -> std::optional<AlertStatus> {
    if (!record) return std::nullopt;
    return TrackedAlert(engine_->network, std::move(*record)).status();
  });
}

std::vector<std::shared_ptr<const Alert>> Core::live_alerts() const {
  std::vector<std::shared_ptr<const Alert>> alerts;
  for (const auto& [id, entry] : engine_->roster.unfinished()) {
    if (!has_ended(entry->tracked.state())) alerts.push_back(entry->tracked.alert());
  }
  return alerts;
}

Totals Core::totals() const {
  Totals totals;
  for (const auto& [id, entry] : engine_->roster.unfinished()) {
    if (has_ended(entry->tracked.state())) continue;
    ++totals.alerts[static_cast<std::size_t>(entry->tracked.state())];
    for (std::size_t radio = 0; radio < kRadioCount; ++radio) {
      for (std::size_t state = 0; state < kCellStateCount; ++state)
        totals.cells[radio][state] += entry->tracked.cell_counts()[radio][state];
    }
  }
  return totals;
}

bool Core::is_up(std::size_t peer) const { return engine_->network.peers[peer].state == Peer::State::up; }

const Causes& Core::down_causes() const { return engine_->network.learned.causes; }

const CellSet& Core::down_cells() const { return engine_->network.learned.down; }

std::pair<std::uint64_t, std::uint64_t> Core::save_marks() const { return engine_->journal.marks(); }

void Core::save_now() { engine_->journal.hurry(); }

}  // namespace cbc::core
