#include "cbc/service/centre.hpp"

#include <spdlog/spdlog.h>

namespace cbc::service {
namespace {

alarms::Procedure label_of(core::Procedure procedure) {
  return procedure == core::Procedure::write ? alarms::Procedure::write : alarms::Procedure::stop;
}

std::string_view label_of(core::Verdict verdict) {
  constexpr std::array<std::string_view, 4> kNames{"accepted", "unknown_areas", "try_again", "refused"};
  return kNames.at(static_cast<std::size_t>(verdict));
}

}  // namespace

Centre::Centre(io::Loop& loop, const config::Config& config, Parts parts)
    : loop_(loop),
      snmp_(std::move(parts.snmp)),
      board_(loop, metrics_, snmp_->sink()),
      reader_(std::move(parts.reader)),
      core_(config.core, *reader_, parts.table, std::move(parts.snapshot), Now::from_clocks()),
      timer_(loop),
      refusals_(loop, std::bind_front(&Centre::record, this)),
      alerts_per_second_(config.limits.alerts_per_second),
      links_(loop, std::move(parts.trace), std::bind_front(&Centre::on_report, this)),
      storage_(loop, std::move(parts.store), std::bind_front(&Centre::on_written, this)) {
  count_database(*parts.table);
  schedule_advance();
}

void Centre::reconfigure(const config::Config& config, const Links::Change& change_links) {
  if (advance_owed_ || reports_wait_) advance();
  for (std::size_t peer = 0; peer < links_.size(); ++peer) {
    if (std::ranges::count(config.core.peers, links_.name(peer), &core::PeerSettings::name) == 0)
      metrics_.forget_peer(links_.name(peer));
  }
  alerts_per_second_ = config.limits.alerts_per_second;
  core_.reconfigure(config.core, change_links(), Now::from_clocks());
  schedule_advance();
}

void Centre::count_database(const cells::Table& table) {
  metrics_.set_database_cells(table.current().size());
  for (std::size_t index = 0; index < core::kRadioCount; ++index) {
    const auto radio = static_cast<Radio>(index);
    const CellSet cells = table.cells_in(std::array{core::every_area(radio)}) & table.current();
    metrics_.set_database_cells(to_string(radio), cells.size());
  }
}

Result<> Centre::check_rate(const core::Actor& actor, const core::Command& command) {
  const auto* post = std::get_if<core::Post>(&command);
  if (post == nullptr || post->plan.type == plan::MessageType::cancel) return {};
  const auto rate = static_cast<double>(alerts_per_second_);
  if (rates_[actor.client].take(1, {rate, rate}, Now::from_clocks().steady)) return {};
  const Error error{"rate_limited",
                    fmt::format("client {} sends more than {} alerts a second (limits.alerts_per_second)",
                                actor.client, alerts_per_second_)};
  refusals_.note({.client = actor.client,
                  .subject = error.code,
                  .detail = error.detail,
                  .remote = actor.remote,
                  .body = post->body});
  return fail(error);
}

void Centre::submit(core::Actor actor, core::Command command, std::chrono::steady_clock::time_point received,
                    ReplyHandler handler) {
  if (const auto allowed = check_rate(actor, command); !allowed) return handler(fail(allowed.error()));
  submitted_.emplace(++next_ticket_, Submitted{received, std::move(handler)});
  core_.submit(next_ticket_, std::move(actor), std::move(command));
  schedule_advance();
}

void Centre::use_table(std::shared_ptr<const cells::Table> table) {
  count_database(*table);
  core_.use_table(std::move(table));
  schedule_advance();
}

void Centre::record(core::Event event) {
  event.time = Now::from_clocks().wall;
  core_.record(std::move(event));
  schedule_advance();
}

void Centre::on_report(std::size_t peer, core::Report report) {
  if (const auto* response = std::get_if<core::Response>(&report)) {
    metrics_.count_response(links_.name(peer), label_of(response->procedure), label_of(response->verdict));
  }
  core_.report(peer, std::move(report), Now::from_clocks());
  if (std::exchange(reports_wait_, true)) return;
  // As a slice, it comes after what the other peers have sent meanwhile, and one pass reconciles it all.
  loop_.post_slice([this] {
    if (reports_wait_) advance();
  });
}

void Centre::on_written(const std::vector<std::uint64_t>& writes, const Result<>& outcome) {
  store_works_ = outcome.has_value();
  for (const std::uint64_t write : writes) core_.stored(write, outcome, Now::from_clocks());
  advance();
  while (!save_watchers_.empty() && save_watchers_.begin()->first <= core_.save_marks().second) {
    save_watchers_.extract(save_watchers_.begin()).mapped()();
  }
  if (!outcome) return;
  for (const auto& watcher : std::exchange(commit_watchers_, {})) {
    if (const auto task = watcher.lock()) (*task)();
  }
}

void Centre::after_commit(std::weak_ptr<io::Task> task) {
  std::erase_if(commit_watchers_, [](const auto& watcher) { return watcher.expired(); });
  commit_watchers_.push_back(std::move(task));
}

/// Inputs that are ready at the same moment are reconciled together.
void Centre::schedule_advance() {
  if (std::exchange(advance_owed_, true)) return;
  loop_.post([this] {
    if (advance_owed_) advance();
  });
}

void Centre::advance() {
  advance_owed_ = reports_wait_ = false;
  const Now now = Now::from_clocks();
  core::Actions actions = core_.advance(now);
  for (auto& [peer, request] : actions.sends) {
    metrics_.count_request(links_.name(peer), label_of(request.procedure));
    spdlog::debug("{}: {} {}/{} for {} cells", links_.name(peer),
                  request.procedure == core::Procedure::write ? "write" : "stop", request.key.message_id,
                  request.key.serial_number, request.cells.size());
    links_[peer].send(std::move(request));
  }
  const auto sent_at = std::chrono::steady_clock::now();
  if (actions.lists_wait && !std::exchange(listing_owed_, true)) {
    loop_.post_when_free([this] {
      listing_owed_ = false;
      schedule_advance();
    });
  }
  for (core::Write& write : actions.writes) refusals_.thin(write.events);
  storage_.write(std::move(actions.writes));
  if (timer_at_ != actions.wake_at) {
    timer_at_ = actions.wake_at;
    timer_.after(std::max(actions.wake_at - now.steady, Millis{1}), [this] {
      timer_at_.reset();
      advance();
    });
  }

  announce(actions, now.wall);
  for (const auto& [ticket, receipt] : actions.replies) {
    const Submitted submitted = std::move(submitted_.extract(ticket).mapped());
    if (receipt && receipt->kind == core::Receipt::Kind::taken && !actions.sends.empty())
      metrics_.observe_dispatch(sent_at - submitted.received);
    submitted.handler(receipt);
  }
  release_waiters(actions.changed);
}

void Centre::announce(const core::Actions& actions, WallTime now) {
  for (const auto& [warning, text] : actions.logs) {
    if (refusals_.may_log(text)) spdlog::log(warning ? spdlog::level::warn : spdlog::level::info, "{}", text);
  }
  for (const auto& [peer, procedure, latency] : actions.answered)
    metrics_.observe_response(links_.name(peer), label_of(procedure), latency);
  for (const auto& change : actions.alarms) {
    if (const auto* alarm = std::get_if<Alarm>(&change)) {
      if (alarm->key.kind == AlarmKind::store_failure) store_works_ = false;
      board_.raise(*alarm, now);
    } else {
      board_.clear(std::get<AlarmKey>(change), now);
    }
  }
}

void Centre::when_settled(const std::string& alert, Millis limit, io::Task task) {
  const auto waiter = waiters_.emplace(std::piecewise_construct, std::tie(alert), std::tie(loop_));
  waiter->second.task = std::move(task);
  waiter->second.timer.after(limit, [this, waiter] { waiters_.extract(waiter).mapped().task(); });
  release_waiters({alert});
}

void Centre::release_waiters(const std::vector<std::string>& changed) {
  for (const std::string& alert : changed) {
    if (!waiters_.contains(alert)) continue;
    if (const auto now = status(alert); now && *now && !(*now)->settled) continue;
    while (auto waiter = waiters_.extract(alert)) waiter.mapped().task();
  }
}

void Centre::when_saved(io::Task task) {
  if (advance_owed_ || reports_wait_) advance();
  const auto [noted, tried] = core_.save_marks();
  if (tried >= noted) {
    task();
  } else {
    save_watchers_.emplace(noted, std::move(task));
    core_.save_now();
    schedule_advance();
  }
}

Result<std::optional<core::AlertStatus>> Centre::status(const std::string& alert) {
  if (advance_owed_ || reports_wait_) advance();
  return core_.status(alert);
}

Result<std::optional<core::AlertStatus>> Centre::preview(const core::Actor& actor, const core::Post& post,
                                                         WallTime at) {
  if (advance_owed_ || reports_wait_) advance();
  return core_.preview(actor, post, {at, Now::from_clocks().steady});
}

std::string Centre::render_metrics() {
  const core::Totals totals = core_.totals();
  for (std::size_t index = 0; index < totals.alerts.size(); ++index) {
    const auto state = static_cast<core::AlertState>(index);
    if (!has_ended(state)) metrics_.set_live_alerts(to_string(state), totals.alerts.at(index));
  }
  for (std::size_t index = 0; index < core::kCellStateCount; ++index) {
    const std::string_view state = to_string(static_cast<core::CellState>(index));
    std::size_t sum = 0;
    for (std::size_t radio = 0; radio < core::kRadioCount; ++radio) {
      const std::size_t count = totals.cells.at(radio).at(index);
      metrics_.set_live_cells(to_string(static_cast<Radio>(radio)), state, count);
      sum += count;
    }
    metrics_.set_live_cells(state, sum);
  }
  for (std::size_t peer = 0; peer < links_.size(); ++peer) {
    metrics_.set_peer_up(links_.name(peer), core_.is_up(peer));
    metrics_.set_peer_queue(links_.name(peer), links_[peer].queued_octets());
  }
  const auto [noted, tried] = core_.save_marks();
  metrics_.set_queue_length("commands", submitted_.size());
  metrics_.set_queue_length("store", noted - tried);
  metrics_.set_queue_length("snmp", snmp_->queued());
  return metrics_.render();
}

}  // namespace cbc::service
