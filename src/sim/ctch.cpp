#include "cbc/sim/ctch.hpp"

#include <algorithm>
#include <utility>

#include "cbc/bmc/codec.hpp"

namespace cbc::sim {
namespace {

using bmc::DescriptionType;

/// Where the next Schedule Message lies in a period.
constexpr std::size_t kSchedulePlace = kSchedulePeriod - kScheduleOffset;
/// The serial numbers of more would not fit a Schedule Message's block set.
constexpr std::size_t kMessagesInPeriod = 3;
constexpr std::size_t kKeptMessages = 200;

std::shared_ptr<const Bytes> encoded(const bmc::Message& message) {
  return std::make_shared<const Bytes>(bmc::encode(message).value());
}

bmc::ScheduleMessage empty_schedule(bool has_successor) {
  bmc::ScheduleMessage schedule{kScheduleOffset, std::vector<bmc::BlockSet>(kSchedulePeriod)};
  if (has_successor) schedule.block_sets[kSchedulePlace] = {true, DescriptionType::schedule_message};
  return schedule;
}

const std::shared_ptr<const Bytes>& idle_schedule() {
  static const auto kMessage = encoded(empty_schedule(true));
  return kMessage;
}

}  // namespace

ByteView BlockSet::octets() const {
  return ByteView(*message).subspan(offset, std::min(kBlockSetOctets, message->size() - offset));
}

std::optional<Notification> CtchReader::take(const BlockSet& block_set, bool drx) {
  const bool sleeps = drx && !may_sleep_.empty() && may_sleep_.front();
  if (!may_sleep_.empty()) may_sleep_.pop_front();
  ++(sleeps ? slept_ : read_);
  if (sleeps || !block_set.message || (!drx && block_set.message == idle_schedule())) return std::nullopt;

  // A Schedule Message may come between the parts of a long message.
  Bytes whole(block_set.octets().begin(), block_set.octets().end());
  if (block_set.offset > 0 || !block_set.is_last()) {
    if (block_set.offset == 0) {
      reading_ = block_set.message;
      partial_.clear();
    }
    if (reading_ != block_set.message || partial_.size() != block_set.offset) return std::nullopt;
    partial_.insert(partial_.end(), whole.begin(), whole.end());
    if (!block_set.is_last()) return std::nullopt;
    whole = std::move(partial_);
  }
  auto message = bmc::decode(whole);
  if (!message) return std::nullopt;
  if (auto* cbs = std::get_if<bmc::CbsMessage>(&*message)) {
    received_.insert(cbs->key);
    return Notification{cbs->key, std::nullopt, cbs->dcs, std::move(cbs->data)};
  }
  follow(std::get<bmc::ScheduleMessage>(*message));
  return std::nullopt;
}

/// An old message is new to a handset that has just come to the cell.
void CtchReader::follow(const bmc::ScheduleMessage& schedule) {
  may_sleep_.resize(schedule.offset_to_begin - 1U, false);
  std::optional<std::uint16_t> serial_number;
  for (std::size_t index = 0; index < schedule.block_sets.size(); ++index) {
    const auto listed =
        std::ranges::find(schedule.serial_numbers, index, &bmc::SerialNumberEntry::block_set_index);
    if (listed != schedule.serial_numbers.end()) serial_number = listed->serial_number;
    const bmc::BlockSet& block_set = schedule.block_sets[index];
    const bool missed = block_set.type == DescriptionType::old_message &&
                        (!serial_number || !received_.contains({block_set.message_id, *serial_number}));
    may_sleep_.push_back(!block_set.is_new && !missed);
  }
}

void CtchReader::pass(std::size_t block_sets, bool scheduled, bool drx) {
  const std::size_t awake = scheduled && drx ? block_sets / kSchedulePeriod : block_sets;
  read_ += awake;
  slept_ += block_sets - awake;
}

void CtchReader::change_cell() {
  may_sleep_.clear();
  reading_.reset();
}

void Ctch::enqueue(const Notification& notification) {
  if (std::ranges::count(waiting_, notification.key, &Waiting::key) > 0) return;
  waiting_.push_back({notification.key,
                      {encoded(bmc::CbsMessage{notification.key, notification.dcs, notification.content})},
                      old_.insert(notification.key).second});
}

void Ctch::withdraw(MessageKey key) {
  std::erase_if(waiting_, [&](const Waiting& each) { return each.key == key; });
  for (Slot& slot : plan_) {
    if (!slot.is_schedule && slot.key == key) slot = {};
  }
  old_.erase(key);
}

bool Ctch::is_idle() const {
  return waiting_.empty() &&
         std::ranges::none_of(plan_, [](const Slot& slot) { return slot.content.message != nullptr; });
}

void Ctch::run(SteadyTime now, const CtchSettings& settings, const Audience& audience) {
  std::size_t idle_periods = 0;
  while (next_at_ <= now) {
    const std::size_t due = 1 + (now - next_at_) / settings.block_set;
    const auto pass = [&](std::size_t block_sets, bool scheduled) {
      audience.pass(block_sets, scheduled);
      index_ += block_sets;
      next_at_ += static_cast<Millis::rep>(block_sets) * settings.block_set;
    };
    if (plan_.empty() && !settings.starts.empty()) {
      if (waiting_.size() < settings.starts.size()) return pass(due, false);
      starts_.assign(settings.starts.begin(), settings.starts.end());
      index_ = 0;
    }
    // Once every handset has been through an idle period, the others are all alike.
    if (idle_periods == 2 && due > kSchedulePeriod) pass((due - 1) / kSchedulePeriod * kSchedulePeriod, true);
    const BlockSet block_set = send(settings);
    if (block_set.message == idle_schedule() && is_idle()) ++idle_periods;
    audience.take(block_set, next_at_);
    next_at_ += settings.block_set;
  }
}

BlockSet Ctch::send(const CtchSettings& settings) {
  Slot slot{.is_schedule = true};
  if (!plan_.empty()) {
    slot = std::move(plan_.front());
    plan_.pop_front();
  }
  if (slot.is_schedule) slot.content = {announce(settings)};
  if (slot.content.message && slot.content.message != idle_schedule() && slot.content.offset == 0) {
    if (sent_.size() == kKeptMessages) sent_.pop_front();
    sent_.push_back({index_, slot.content.message});
  }
  ++index_;
  return slot.content;
}

std::shared_ptr<const Bytes> Ctch::announce(const CtchSettings& settings) {
  const bool laid_out = !starts_.empty();
  const bool has_successor = laid_out ? starts_.size() > 1 : settings.starts.empty();
  plan_.resize(kScheduleOffset - 1 + kSchedulePeriod);
  plan_[kScheduleOffset - 1 + kSchedulePlace].is_schedule = has_successor;
  if (!laid_out && has_successor && waiting_.empty()) return idle_schedule();

  bmc::ScheduleMessage schedule = empty_schedule(has_successor);
  if (laid_out) {
    fill(starts_.front(), 1, schedule);
    starts_.pop_front();
  } else if (has_successor) {
    fill(0, kMessagesInPeriod, schedule);
  }
  return encoded(schedule);
}

void Ctch::fill(std::size_t first, std::size_t most_messages, bmc::ScheduleMessage& schedule) {
  bool listed = false;
  for (std::size_t index = first; index < kSchedulePeriod && !waiting_.empty() && most_messages > 0;
       ++index) {
    Slot& slot = plan_[kScheduleOffset - 1 + index];
    if (slot.is_schedule) continue;
    auto& [key, next, is_new] = waiting_.front();
    slot = {false, key, next};
    schedule.block_sets[index] = {
        is_new, is_new ? DescriptionType::new_message : DescriptionType::old_message, key.message_id};
    if (!is_new && !std::exchange(listed, true))
      schedule.serial_numbers.push_back({key.serial_number, static_cast<std::uint8_t>(index)});
    if (next.is_last()) {
      waiting_.pop_front();
      --most_messages;
      listed = false;
    } else {
      next.offset += kBlockSetOctets;
    }
  }
}

}  // namespace cbc::sim
