#include "journal.hpp"

namespace cbc::core {
namespace {

constexpr Millis kRetryDelay{250};
/// While the store fails, the newest events past this are dropped; they are still logged.
constexpr std::size_t kMaxHeldEvents = 100000;
/// Past this, refusals that wait for the store are recorded without their messages.
constexpr std::size_t kMaxHeldBodyOctets = std::size_t{32} << 20;

template <class Item>
void prepend(std::vector<Item>& items, std::vector<Item> earlier) {
  earlier.insert(earlier.end(), std::make_move_iterator(items.begin()), std::make_move_iterator(items.end()));
  items = std::move(earlier);
}

}  // namespace

void Journal::note(const std::string& alert) {
  noted_.alerts.insert(alert);
  ++noted_mark_;
}

void Journal::note(SerialUse use) {
  noted_.serials[use.key] = use.last;
  ++noted_mark_;
}

void Journal::note(Event event) {
  // While the store fails or hangs, refused messages would pile up in memory.
  if (retry_at_ || noted_.body_octets + under_way_.body_octets >= kMaxHeldBodyOctets) event.body.reset();
  if (noted_.events.size() + under_way_.events.size() < kMaxHeldEvents) {
    if (event.body) noted_.body_octets += event.body->size();
    noted_.events.push_back(std::move(event));
  }
  ++noted_mark_;
}

void Journal::note_network() {
  noted_.network = true;
  hurried_mark_ = ++noted_mark_;
}

void Journal::note_restore() {
  noted_.restore = true;
  hurried_mark_ = ++noted_mark_;
}

bool Journal::holds(const std::string& alert) const {
  return noted_.alerts.contains(alert) || under_way_.alerts.contains(alert);
}

void Journal::add_serials(const TrackedAlert& alert, Write& write) const {
  for (const Delivery& delivery : alert.deliveries()) {
    for (const Batch* batch : {&under_way_, &noted_}) {
      const auto use = batch->serials.find(delivery.broadcast().key);
      if (use != batch->serials.end()) write.serials.push_back({use->first, use->second});
    }
  }
}

std::optional<SteadyTime> Journal::next_write_at() const {
  if (write_) return std::nullopt;
  return retry_at_ ? retry_at_ : due_at_;
}

std::optional<Write> Journal::take_events() {
  if (write_ || retry_at_ || noted_.events.empty()) return std::nullopt;
  Write write = open_write();
  write.events = under_way_.events = std::exchange(noted_.events, {});
  under_way_.body_octets = std::exchange(noted_.body_octets, 0);
  write_ = write.id;
  return write;
}

std::optional<Write> Journal::take_write(Roster& roster, const Network& network, SteadyTime now) {
  if (!due_at_ && noted_mark_ > taken_mark_) due_at_ = now + network.settings.save_delay;
  if (due_at_ && hurried_mark_ > taken_mark_) due_at_ = now;
  if (const auto due = next_write_at(); !due || *due > now) return std::nullopt;
  retry_at_ = due_at_ = std::nullopt;
  Write write = open_write();
  under_way_ = std::exchange(noted_, {});
  for (const auto& [key, last] : under_way_.serials) write.serials.push_back({key, last});
  for (const std::string& id : under_way_.alerts) {
    // A frozen alert's next version is already on its way, and must not be overwritten with this one.
    const Roster::Entry* entry = roster.find(id);
    if (entry != nullptr && !entry->frozen) write.alerts.push_back(entry->tracked.record());
  }
  write.events = under_way_.events;
  if (under_way_.network) write.network = network.learned;
  write.ends_restore = under_way_.restore;
  write_ = write.id;
  taken_mark_ = noted_mark_;
  return write;
}

void Journal::settle(std::uint64_t write, bool stored, SteadyTime now) {
  if (write_ != write) return;
  write_.reset();
  tried_mark_ = taken_mark_;
  Batch batch = std::exchange(under_way_, {});
  if (stored) return;
  noted_.alerts.merge(batch.alerts);
  noted_.serials.merge(batch.serials);
  prepend(noted_.events, std::move(batch.events));
  noted_.body_octets += batch.body_octets;
  noted_.network = noted_.network || batch.network;
  noted_.restore = noted_.restore || batch.restore;
  retry_at_ = now + kRetryDelay;
}

}  // namespace cbc::core
