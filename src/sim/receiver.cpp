#include "cbc/sim/receiver.hpp"

#include <utility>

namespace cbc::sim {
namespace {

using Type = RadioEvent::Type;

/// Of events, and of held segments.
constexpr std::size_t kKept = 1000;
constexpr std::chrono::hours kBufferLifetime{3};

template <class Item>
void keep(std::deque<Item>& items, Item item) {
  if (items.size() == kKept) items.pop_front();
  items.push_back(std::move(item));
}

std::optional<Notification> join(const std::map<std::uint8_t, Sib>& segments) {
  const Sib& end = segments.rbegin()->second;
  if (!end.last || segments.size() != end.segment + 1U) return std::nullopt;
  Notification whole{end.key, end.warning_type, segments.begin()->second.dcs.value_or(0)};
  for (const auto& [number, sib] : segments) {
    whole.content.insert(whole.content.end(), sib.octets.begin(), sib.octets.end());
    whole.coordinates.insert(whole.coordinates.end(), sib.coordinates.begin(), sib.coordinates.end());
  }
  return whole;
}

}  // namespace

void Receiver::enter(CellId cell, SteadyTime now) {
  if (cell == cell_) return;
  while (!buffers_.empty()) drop(buffers_.begin(), Type::other_cell, now);
  held_.clear();
  cell_ = cell;
}

bool Receiver::page(SibKind kind, SteadyTime now) {
  record(interference_.lose_paging ? Type::paging_lost : Type::paging, {kind}, now);
  return !interference_.lose_paging;
}

void Receiver::expect(SibKind kind, MessageKey key, SteadyTime now) {
  buffers_.try_emplace({kind, key}, Buffer{now});
}

std::optional<Notification> Receiver::receive(const Sib& sib, SteadyTime now) {
  const bool lost = interference_.lose_segments[sib.segment];
  if (sib.kind == SibKind::etws_primary || !(lost || interference_.hold_segments[sib.segment]))
    return assemble(sib, now);
  record(lost ? Type::sib_lost : Type::sib_held, sib, now);
  if (!lost) keep(held_, sib);
  return std::nullopt;
}

std::vector<Notification> Receiver::release(SteadyTime now) {
  interference_.hold_segments.reset();
  std::vector<Notification> completed;
  for (const Sib& sib : std::exchange(held_, {})) {
    if (auto whole = assemble(sib, now)) completed.push_back(std::move(*whole));
  }
  return completed;
}

std::optional<Notification> Receiver::assemble(const Sib& sib, SteadyTime now) {
  for (auto next = buffers_.begin(); next != buffers_.end();) {
    const auto [kind, key] = next->first;
    // ETWS has one message at a time; CMAS messages are assembled side by side.
    if (kind == sib.kind && kind != SibKind::cmas && key != sib.key) {
      next = drop(next, Type::other_message, now);
    } else if (!next->second.segments.empty() && now - next->second.since >= kBufferLifetime) {
      next = drop(next, Type::too_old, now);
    } else {
      ++next;
    }
  }
  record(Type::sib, sib, now);
  Buffer& buffer = buffers_[{sib.kind, sib.key}];
  if (buffer.segments.empty()) buffer.since = now;
  buffer.segments.insert_or_assign(sib.segment, sib);
  auto whole = join(buffer.segments);
  if (whole) buffers_.erase({sib.kind, sib.key});
  return whole;
}

Receiver::Buffers::iterator Receiver::drop(Buffers::iterator buffer, Type why, SteadyTime now) {
  if (!buffer->second.segments.empty()) record(why, {buffer->first.first, buffer->first.second}, now);
  return buffers_.erase(buffer);
}

void Receiver::record(Type type, const Sib& sib, SteadyTime now) {
  keep(events_, {type, now, cell_, sib.kind, sib.key, sib.segment, sib.last, sib.dcs});
}

}  // namespace cbc::sim
