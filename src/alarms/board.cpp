#include "cbc/alarms/board.hpp"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <unordered_set>

#include "cbc/alarms/metrics.hpp"
#include "text.hpp"

namespace cbc::alarms {
namespace {

/// About 2,000 eNBs, and still under the 48 KiB at which journald breaks a line.
constexpr std::size_t kLoggedObjectOctets = 32768;
constexpr std::size_t kLoggedTextOctets = 1024;

bool has_new_objects(const Alarm& next, const Alarm& known) {
  const std::unordered_set<std::string_view> objects(known.objects.begin(), known.objects.end());
  return std::ranges::any_of(next.objects, [&](const auto& object) { return !objects.contains(object); });
}

void log(Change change, const Alarm& alarm) {
  constexpr std::array<std::string_view, 3> kVerbs{"raised", "grown", "cleared"};
  const Severity severity = severity_of(alarm.key.kind);
  std::string line = fmt::format("alarm {}: {} severity={}", kVerbs.at(static_cast<std::size_t>(change)),
                                 to_string(alarm.key.kind), to_string(severity));
  if (!alarm.key.alert.empty()) line += " alert=" + printable(alarm.key.alert, kLoggedTextOctets);
  if (!alarm.key.peer.empty()) line += " peer=" + printable(alarm.key.peer, kLoggedTextOctets);
  line += fmt::format(" count={} objects=[{}]", alarm.objects.size(),
                      list_objects(alarm.objects, kLoggedObjectOctets));
  if (change == Change::cleared) return spdlog::info(line);
  if (!alarm.detail.empty()) line += " detail=\"" + printable(alarm.detail, kLoggedTextOctets) + '"';
  spdlog::log(severity == Severity::critical ? spdlog::level::err : spdlog::level::warn, line);
}

}  // namespace

Board::Board(io::Loop& loop, Metrics& metrics, Notify notify, Millis hold_off)
    : metrics_(metrics), notify_(std::move(notify)), hold_off_(hold_off), timer_(loop) {}

void Board::raise(Alarm alarm, WallTime now) {
  const auto [place, is_new] = entries_.try_emplace(alarm.key);
  Entry& entry = place->second;
  if (is_new) {
    entry.active = {std::move(alarm), ++last_index_, now, now};
    metrics_.add_active_alarms(place->first.kind, 1);
    return announce(Change::raised, entry.active, now);
  }
  if (alarm == entry.active.alarm) return;
  entry.grown = entry.grown || has_new_objects(alarm, entry.active.alarm);
  entry.active.alarm = std::move(alarm);
  entry.active.changed_at = now;
  if (notify_) notify_(Change::revised, entry.active, now);
  if (entry.grown) schedule_growth();
}

void Board::clear(const AlarmKey& key, WallTime now) {
  auto node = entries_.extract(key);
  if (!node) return;
  metrics_.add_active_alarms(node.key().kind, -1);
  // Objects that failed within the hold-off must not go unreported.
  announce_growth(node.mapped());
  announce(Change::cleared, node.mapped().active, now);
}

std::vector<ActiveAlarm> Board::active() const {
  std::vector<ActiveAlarm> alarms;
  alarms.reserve(entries_.size());
  for (const auto& [key, entry] : entries_) alarms.push_back(entry.active);
  std::ranges::sort(alarms, {}, &ActiveAlarm::index);
  return alarms;
}

void Board::announce(Change change, const ActiveAlarm& active, WallTime time) const {
  log(change, active.alarm);
  if (notify_) notify_(change, active, time);
}

void Board::announce_growth(Entry& entry) const {
  if (std::exchange(entry.grown, false)) announce(Change::grown, entry.active, entry.active.changed_at);
}

void Board::schedule_growth() {
  if (std::exchange(timer_set_, true)) return;
  timer_.after(hold_off_, [this] {
    timer_set_ = false;
    for (auto& [key, entry] : entries_) announce_growth(entry);
  });
}

}  // namespace cbc::alarms
