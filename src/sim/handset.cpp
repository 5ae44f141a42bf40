#include "cbc/sim/handset.hpp"

#include <algorithm>
#include <array>

namespace cbc::sim {
namespace {

constexpr std::uint16_t kEtwsTest = 4355;
constexpr std::uint8_t kWarningTypeTest = 3;

/// Only these may be filtered by language (TS 23.041 section 9.4.1.2.2).
bool is_additional_language(std::uint16_t id) {
  return (id >= 4383 && id <= 4395) || id == 4397 || id == 4399;
}

std::chrono::hours duplicate_window(Plmn plmn) {
  return std::chrono::hours(plmn.mcc == 440 || plmn.mcc == 441 ? 1 : 24);
}

/// An area may change under one serial, so the coordinates do not count.
bool same_content(const Notification& a, const Notification& b) {
  return a.warning_type == b.warning_type && a.dcs == b.dcs && a.content == b.content;
}

}  // namespace

std::string_view to_string(Reception::Outcome outcome) {
  constexpr std::array<std::string_view, 6> kNames{
      "displayed", "mistaken_for_duplicate", "other_language", "etws_test", "undecodable", "outside_fence"};
  return kNames.at(static_cast<std::size_t>(outcome));
}

SteadyTime Handset::next_occasion(SteadyTime now) const {
  const Millis cycle = rrc_.paging_cycle;
  if (rrc_.state == RrcState::connected || cycle == Millis(0)) return now;
  return now + (cycle - now.time_since_epoch() % cycle) % cycle;
}

void Handset::read(const std::vector<Sib>& sibs, SteadyTime now) {
  for (const Sib& sib : sibs) {
    if (auto whole = receiver_.receive(sib, now))
      hear(std::make_shared<const Notification>(std::move(*whole)), now);
  }
}

void Handset::read(const BlockSet& block_set, SteadyTime now) {
  if (auto whole = ctch_.take(block_set, rrc_.drx))
    hear(std::make_shared<const Notification>(std::move(*whole)), now);
}

void Handset::release(SteadyTime now) {
  for (Notification& whole : receiver_.release(now))
    hear(std::make_shared<const Notification>(std::move(whole)), now);
}

void Handset::hear(const std::shared_ptr<const Notification>& notification, SteadyTime now) {
  Seen& seen = seen_[{cell().plmn(), notification->key, notification->warning_type.has_value()}];
  if (now - seen.last >= duplicate_window(cell().plmn())) seen.receptions.clear();
  seen.last = now;
  // What was held back was never displayed, so it makes no duplicate of what is to be.
  std::erase_if(seen.receptions, [&](std::size_t index) {
    const Reception& earlier = receptions_[index];
    return earlier.outcome == Reception::Outcome::outside_fence &&
           (*earlier.notification != *notification || !is_fenced_out(*notification));
  });
  for (const std::size_t index : seen.receptions) {
    if (same_content(*receptions_[index].notification, *notification)) {
      ++receptions_[index].duplicates;
      return;
    }
  }
  Reception reception = judge(notification, now);
  if (!seen.receptions.empty()) reception.outcome = Reception::Outcome::mistaken_for_duplicate;
  seen.receptions.push_back(receptions_.size());
  receptions_.push_back(std::move(reception));
}

bool Handset::is_fenced_out(const Notification& notification) const {
  if (!position_) return false;
  const auto fence = read_fence(notification.coordinates);
  return fence && !fence->contains(*position_);
}

Reception Handset::judge(const std::shared_ptr<const Notification>& notification, SteadyTime now) const {
  using enum Reception::Outcome;
  Reception reception{.notification = notification, .outcome = displayed, .cell = cell(), .at = now};
  const auto& type = notification->warning_type;
  if (!type) {
    auto text = read_pages(notification->dcs, notification->content);
    if (text) reception.text = std::move(*text);
    if (!text) reception.outcome = undecodable;
  }
  const std::string& language = reception.text.language;
  if (notification->key.message_id == kEtwsTest || (type && type->type == kWarningTypeTest)) {
    reception.outcome = etws_test;
  } else if (is_additional_language(notification->key.message_id) && !language.empty() &&
             !languages_.empty() && std::ranges::count(languages_, language) == 0) {
    reception.outcome = other_language;
  } else if (reception.outcome == displayed && is_fenced_out(*notification)) {
    reception.outcome = outside_fence;
  }
  return reception;
}

}  // namespace cbc::sim
