#include "revision.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "cbc/base/text.hpp"
#include "requests.hpp"

namespace cbc::core {
namespace {

bool same_primary_subtag(std::string_view a, std::string_view b) {
  return equals_ignoring_case(a.substr(0, a.find('-')), b.substr(0, b.find('-')));
}

bool same_content(const Payload& a, const Payload& b) {
  return a.dcs == b.dcs && a.pages == b.pages && a.warning_type == b.warning_type;
}

/// A start that lies in the past is "now", whichever it is.
bool same_timing(plan::Timing a, plan::Timing b, WallTime now) {
  for (plan::Timing* timing : {&a, &b}) timing->effective = std::max(timing->effective.value_or(now), now);
  return a == b;
}

void set_timing(Broadcast& broadcast, const plan::Timing& timing, WallTime now) {
  broadcast.timing = timing;
  // What has begun must not wait again if the wall clock goes back.
  if (timing.effective <= now) broadcast.timing.effective.reset();
  broadcast.number_of_broadcasts = number_of_broadcasts(broadcast, broadcast.timing.effective.value_or(now));
}

/// The later a warning starts, the newer it is.
std::uint64_t rank_of(const plan::Timing& timing, std::uint64_t stamp) {
  const auto start = timing.effective.value_or(WallTime{}).time_since_epoch().count();
  return std::max(stamp, static_cast<std::uint64_t>(start));
}

void set_area(Broadcast& broadcast, const plan::Area& area) {
  broadcast.cells = area.cells;
  broadcast.whole_network = area.whole_network;
  broadcast.geojson = area.geojson.empty() ? nullptr : std::make_shared<const std::string>(area.geojson);
}

}  // namespace

Revision::Revision(Alert before, std::span<const Delivery> deliveries, Serials& serials,
                   std::vector<MessageKey>& taken, WallTime now, std::uint64_t stamp)
    : alert_(std::move(before)),
      deliveries_(deliveries),
      serials_(serials),
      taken_(taken),
      now_(now),
      stamp_(stamp) {}

bool Revision::is_live(std::size_t index) const {
  const Broadcast& broadcast = alert_.broadcasts[index];
  const auto delivery = std::ranges::find(deliveries_, broadcast.number,
                                          [](const Delivery& each) { return each.broadcast().number; });
  const bool expired = (delivery != deliveries_.end() && delivery->progress().expired) ||
                       broadcast.timing.expires.value_or(WallTime::max()) <= now_;
  return !broadcast.ended && !expired;
}

bool Revision::has_live_broadcast() const {
  for (std::size_t index = 0; index < alert_.broadcasts.size(); ++index) {
    if (is_live(index)) return true;
  }
  return alert_.held && alert_.held->expires() > now_;
}

void Revision::end(std::size_t index) {
  if (!is_live(index)) return;
  alert_.broadcasts[index].ended = true;
  alert_.stopped = !has_live_broadcast();
}

/// By language and text, then by language in document order. A tag that differs in its region comes last.
Revision::Matches Revision::match(const std::vector<plan::Info>& infos) const {
  Matches matches(infos.size());
  std::vector<bool> used(alert_.broadcasts.size());
  const auto pair_up = [&](auto fits) {
    for (std::size_t info = 0; info < infos.size(); ++info) {
      for (std::size_t index = 0; index < used.size() && !matches[info]; ++index) {
        const Broadcast& broadcast = alert_.broadcasts[index];
        if (used[index] || broadcast.ended || broadcast.replaced || !fits(infos[info], broadcast)) continue;
        matches[info] = index;
        used[index] = true;
      }
    }
  };
  pair_up([](const auto& info, const auto& old) {
    return equals_ignoring_case(info.language, old.language) && info.text == old.text &&
           info.message_id == old.key.message_id;
  });
  pair_up([](const auto& info, const auto& old) {
    return same_primary_subtag(info.language, old.language) && info.text == old.text;
  });
  pair_up(
      [](const auto& info, const auto& old) { return equals_ignoring_case(info.language, old.language); });
  pair_up([](const auto& info, const auto& old) { return same_primary_subtag(info.language, old.language); });
  return matches;
}

Result<> Revision::inherit_areas(std::vector<plan::Info>& infos, const Matches& matches) const {
  for (std::size_t index = 0; index < infos.size(); ++index) {
    plan::Info& info = infos[index];
    if (info.area || !matches[index]) continue;
    const Broadcast& old = alert_.broadcasts[*matches[index]];
    // What a partial Cancel took out of the whole network stays out, so that becomes a list of cells.
    const CellSet adopted = old.whole_network ? deliveries_[*matches[index]].progress().adopted : CellSet{};
    info.area = {(old.cells | adopted) - old.withdrawn, old.whole_network && old.withdrawn.empty(),
                 old.geojson ? *old.geojson : ""};
    if (!info.never_fenced) info.payload.coordinates = old.payload->coordinates;
  }
  for (plan::Info& info : infos) {
    if (info.area || !alert_.held) continue;
    const auto& waiting = alert_.held->infos;
    const auto same = std::ranges::find_if(
        waiting, [&](const plan::Info& other) { return same_primary_subtag(other.language, info.language); });
    if (same == waiting.end()) continue;
    info.area = same->area;
    if (!info.never_fenced) info.payload.coordinates = same->payload.coordinates;
  }
  for (plan::Info& info : infos) {
    if (info.area) continue;
    const auto first =
        std::ranges::find_if(infos, [](const plan::Info& other) { return other.area.has_value(); });
    if (first == infos.end() || same_primary_subtag(first->language, info.language)) {
      return fail("bad_area",
                  fmt::format("the info in {} has no area, and no broadcast of the alert has one to give it",
                              quote(info.language)));
    }
    info.area = first->area;
    if (!info.never_fenced) info.payload.coordinates = first->payload.coordinates;
  }
  for (const plan::Info& info : infos) {
    if (!permitted_ || (!info.area->whole_network && permitted_->includes(info.area->cells))) continue;
    return fail("forbidden",
                fmt::format("the info in {} would keep an area that reaches outside this client's",
                            quote(info.language)));
  }
  return {};
}

/// A cell gets one ETWS `info` of a message, the local language first. Planning has seen to that, but for the
/// areas that were inherited.
void Revision::separate_etws(std::vector<plan::Info>& infos) {
  CellSet taken;
  for (const bool local : {true, false}) {
    for (plan::Info& info : infos) {
      if (info.local_language != local || !is_etws(info.level)) continue;
      plan::Area& area = *info.area;
      const CellSet own = area.whole_network ? area.cells | everywhere() : area.cells;
      if (taken.contains(kEverywhere) || own.intersects(taken)) {
        note({"etws_overlap",
              fmt::format("the info in {} leaves out the cells where another one is the ETWS warning",
                          quote(info.language))});
        area.cells = taken.contains(kEverywhere) ? CellSet{} : area.cells - taken;
        area.whole_network = false;
      }
      taken |= own;
    }
  }
}

/// ETWS replaces whatever a cell broadcasts, which a test must not do to a warning.
void Revision::narrow_etws_test(plan::Info& info, const CellSet& warned) {
  plan::Area& area = *info.area;
  if (info.level != Level::etws_test || warned.empty() ||
      (!area.whole_network && !area.cells.intersects(warned)))
    return;
  const CellSet left = warned.contains(kEverywhere) ? CellSet{} : area.cells - warned;
  note({"etws_test_narrowed",
        fmt::format("the ETWS test leaves out {} of its {} cells, where a warning is live",
                    area.cells.size() - left.size(), area.cells.size())});
  area.cells = left;
  area.whole_network = false;
}

Result<> Revision::hold(Held held) {
  return inherit_areas(held.infos, match(held.infos)).map([&] { alert_.held = std::move(held); });
}

Result<> Revision::set_infos(std::vector<plan::Info> infos, const CellSet& warned) {
  const Matches matches = match(infos);
  if (auto inherited = inherit_areas(infos, matches); !inherited) return inherited;

  alert_.held.reset();
  separate_etws(infos);

  std::vector<Broadcast> next;
  for (std::size_t index = 0; index < infos.size(); ++index) {
    narrow_etws_test(infos[index], warned);
    if (infos[index].area->cells.empty() && !infos[index].area->whole_network) continue;
    auto broadcast = revise(infos[index], matches[index]);
    if (!broadcast) return fail(broadcast.error());
    next.push_back(std::move(*broadcast));
  }
  alert_.stopped = next.empty();
  for (std::size_t index = 0; index < alert_.broadcasts.size(); ++index) {
    Broadcast old = alert_.broadcasts[index];
    const Delivery& delivery = deliveries_[index];
    const bool goes_on = std::ranges::find(next, old.number, &Broadcast::number) != next.end();
    const bool forgettable =
        delivery.progress().released && delivery.is_done() && !delivery.may_be_answered();
    if (goes_on || forgettable) continue;
    old.ended = old.replaced = true;
    next.push_back(std::move(old));
  }
  alert_.broadcasts = std::move(next);
  return {};
}

Result<Broadcast> Revision::revise(const plan::Info& info, std::optional<std::size_t> match) {
  const Broadcast* old = match && is_live(*match) ? &alert_.broadcasts[*match] : nullptr;
  if (old != nullptr && old->key.message_id != info.message_id) old = nullptr;
  if (old != nullptr && same_content(*old->payload, info.payload)) {
    Broadcast broadcast = *old;
    amend(broadcast, info);
    return broadcast;
  }

  const auto key = take_serial(info, old);
  if (!key) {
    exhausted_ = info.message_id;
    return fail(
        "serials_exhausted",
        fmt::format("every serial number of message identifier {} is live or was on air in the last 24 hours",
                    info.message_id));
  }
  taken_.push_back(*key);
  Broadcast broadcast{.number = alert_.next_number++,
                      .key = *key,
                      .language = info.language,
                      .level = info.level,
                      .text = info.text,
                      .payload = std::make_shared<const Payload>(info.payload)};
  set_timing(broadcast, info.timing, now_);
  set_area(broadcast, *info.area);
  broadcast.rank = rank_of(broadcast.timing, stamp_);
  return broadcast;
}

std::optional<MessageKey> Revision::take_serial(const plan::Info& info, const Broadcast* old) {
  const auto& etws = info.payload.warning_type;
  if (old != nullptr) return serials_.take_next(old->key, etws, now_);
  if (!info.serial_number) return serials_.take(info.message_id, etws, now_);
  const MessageKey wish{info.message_id, *info.serial_number};
  if (serials_.take_this(wish, now_)) return wish;
  const auto key = serials_.take(info.message_id, etws, now_);
  if (key)
    note({"serial_changed",
          fmt::format("serial number {} is live or recent, so handsets would drop it; {} is sent",
                      wish.serial_number, key->serial_number)});
  return key;
}

/// The same text under the same serial, with whatever timing and area the `info` has.
void Revision::amend(Broadcast& broadcast, const plan::Info& info) const {
  if (!same_timing(broadcast.timing, info.timing, now_) ||
      broadcast.payload->coordinates != info.payload.coordinates) {
    ++broadcast.revision;
    broadcast.payload = std::make_shared<const Payload>(info.payload);
    const bool starts_anew = broadcast.timing.effective > now_ || info.timing.effective > now_;
    set_timing(broadcast, info.timing, now_);
    if (starts_anew) broadcast.rank = rank_of(broadcast.timing, stamp_);
  }
  broadcast.language = info.language;
  broadcast.level = info.level;
  broadcast.withdrawn =
      info.area->whole_network ? CellSet{} : (broadcast.withdrawn | broadcast.cells) - info.area->cells;
  set_area(broadcast, *info.area);
}

void Revision::cancel() {
  if (has_live_broadcast()) alert_.stopped = true;
  alert_.held.reset();
  alert_.cancelled = true;
  for (std::size_t index = 0; index < alert_.broadcasts.size(); ++index) end(index);
}

/// Says whether it took anything out of the held message.
bool Revision::cancel_held_part(const plan::Info& part) {
  if (!alert_.held) return false;
  bool changed = false;
  for (plan::Info& info : alert_.held->infos) {
    const bool all = !part.area || part.area->whole_network;
    if (!same_primary_subtag(info.language, part.language) ||
        (!all && !info.area->cells.intersects(part.area->cells)))
      continue;
    info.area->cells = all ? CellSet{} : info.area->cells - part.area->cells;
    info.area->whole_network = false;
    changed = true;
  }
  std::erase_if(alert_.held->infos,
                [](const plan::Info& info) { return info.area->cells.empty() && !info.area->whole_network; });
  if (alert_.held->infos.empty()) {
    alert_.held.reset();
    alert_.stopped = !has_live_broadcast();
  }
  return changed;
}

void Revision::cancel_part(const std::vector<plan::Info>& infos) {
  for (const plan::Info& info : infos) {
    const auto is_exact = [&](const Broadcast& each) {
      return !each.replaced && equals_ignoring_case(each.language, info.language);
    };
    const bool exact = std::ranges::any_of(alert_.broadcasts, is_exact);
    bool stopped_any = cancel_held_part(info);
    for (std::size_t index = 0; index < alert_.broadcasts.size(); ++index) {
      Broadcast& broadcast = alert_.broadcasts[index];
      if (!is_live(index) ||
          !(exact ? is_exact(broadcast) : same_primary_subtag(broadcast.language, info.language)))
        continue;
      if (!info.area || info.area->whole_network ||
          (!broadcast.whole_network && info.area->cells.includes(broadcast.cells))) {
        end(index);
        stopped_any = true;
        continue;
      }
      const CellSet cells = broadcast.whole_network ? info.area->cells : info.area->cells & broadcast.cells;
      broadcast.withdrawn |= cells;
      broadcast.cells -= cells;
      stopped_any = stopped_any || !cells.empty();
    }
    if (!stopped_any)
      note({"nothing_to_stop", fmt::format("nothing in {} is broadcast in that area", quote(info.language))});
  }
  alert_.cancelled = alert_.cancelled || !has_live_broadcast();
}

}  // namespace cbc::core
