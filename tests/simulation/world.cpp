#include "world.hpp"

#include <fmt/format.h>

namespace cbc::simulation {
namespace {

constexpr std::size_t kMostRequests = 20000;

std::string describe(const core::Report& report, const cells::Table& table) {
  if (const auto* response = std::get_if<core::Response>(&report)) {
    return fmt::format("{} response {}/{} {}",
                       response->procedure == core::Procedure::write ? "write" : "stop",
                       response->key.message_id, response->key.serial_number, response->cause);
  }
  if (const auto* it = std::get_if<core::Indication>(&report)) {
    std::string refused;
    for (const core::Refusal& each : it->refusals)
      refused += fmt::format(" {} {} and {} places", each.cause, to_text(table.find_all(each.cells)),
                             each.places.size());
    return fmt::format("{} indication {}/{} {} empty {}{}",
                       it->procedure == core::Procedure::write ? "write" : "stop", it->key.message_id,
                       it->key.serial_number, to_text(table.find_all(it->cells)),
                       to_text(table.cells_of(it->empty_nodes)), refused);
  }
  if (const auto* restart = std::get_if<core::Restart>(&report))
    return "restart " + to_text(table.find_all(restart->cells));
  if (const auto* failure = std::get_if<core::Failure>(&report))
    return "failure " + to_text(table.find_all(failure->cells));
  return "protocol error";
}

}  // namespace

std::string to_text(const CellSet& cells) { return fmt::format("[{}]", fmt::join(cells.to_vector(), " ")); }

void Disk::commit(const core::Write& write) {
  for (const auto& record : write.alerts) alerts_[record.alert->id] = record;
  messages_.insert(messages_.end(), write.messages.begin(), write.messages.end());
  for (const auto& [key, last] : write.serials) serials_[key] = last;
  if (write.network) network_ = *write.network;
}

core::Snapshot Disk::snapshot() const {
  core::Snapshot snapshot{.network = network_};
  for (const auto& [id, record] : alerts_) {
    if (!record.finished) snapshot.alerts.push_back(record);
    snapshot.last_alert_id = id;
  }
  for (const auto& [key, last] : serials_) snapshot.serials.push_back({key, last});
  return snapshot;
}

Result<std::vector<core::MessageRecord>> Disk::messages_named(const std::string& identifier) {
  auto named = messages_;
  std::erase_if(named, [&](const auto& message) { return message.identifier != identifier; });
  return named;
}

Result<std::optional<core::AlertRecord>> Disk::alert(const std::string& id) {
  return alerts_.contains(id) ? std::optional(alerts_.at(id)) : std::nullopt;
}

World::World(Dice& dice, Radios radios, bool trace)
    : dice_(dice),
      trace_(trace),
      layout_(dice, radios),
      network_(sim::Topology::create(layout_.cells).value(), layout_.peers),
      wires_(layout_.peers.size()) {
  for (sim::Peer* peer : network_.peers()) protocols_.push_back(Protocol::of(*peer));
  std::vector<cells::Table::Entry> entries;
  for (const sim::Cell& cell : ran().topology().cells()) {
    entries.push_back({cell.id, cell.area, static_cast<std::uint8_t>(cell.node.bits())});
    ran().add_handset(sim::Handset(to_string(cell.id), cell.id), clock_);
  }
  table_ = std::make_shared<const cells::Table>(1, std::move(entries), CellSet::range(0, kCells));

  // These peers are known to send indications. Of one that is not, nobody can learn that a node missed a
  // stop.
  core::NetworkRecord known;
  for (const sim::PeerSettings& peer : layout_.peers) {
    for (auto& names : known.reporting) names.insert(peer.name);
  }
  disk_.commit({.network = known});
  boot();
}

void World::note(const std::string& text) const {
  if (trace_) fmt::print("{:9.3f} {}\n", static_cast<double>(clock_.time_since_epoch().count()) / 1000, text);
}

void World::at(Millis delay, std::function<void()> task) { agenda_.emplace(clock_ + delay, std::move(task)); }

void World::run_for(Millis span) {
  const SteadyTime end = clock_ + span;
  while (true) {
    const SteadyTime next = std::min(agenda_.empty() ? end : agenda_.begin()->first, wake_at_);
    if (next >= end) break;
    clock_ = std::max(clock_, next);
    if (!agenda_.empty() && agenda_.begin()->first <= clock_) agenda_.extract(agenda_.begin()).mapped()();
    advance();
  }
  clock_ = end;
  ran().advance(clock_);
}

void World::boot() {
  core_ = std::make_unique<core::Core>(layout_.settings, disk_, table_, disk_.snapshot(), now());
  for (std::size_t peer = 0; peer < wires_.size(); ++peer)
    at(dice_.millis(50), [this, peer, life = life_] { life == life_ ? connect(peer) : void(); });
  wake_at_ = clock_;
}

void World::crash() {
  note("CRASH");
  ++life_;
  core_.reset();
  alarms_.clear();
  wake_at_ = SteadyTime::max();
  for (Wire& wire : wires_) wire.up = false;
  for (const auto& [ticket, handler] : std::exchange(handlers_, {})) handler(std::nullopt);
  at(Millis{100} + dice_.millis(dice_.percent(20) ? 40000 : 2000), [this] { boot(); });
}

void World::submit(core::Command command, ReplyHandler handler) {
  if (!core_) {
    handler(std::nullopt);
    return;
  }
  handlers_[++next_ticket_] = std::move(handler);
  core_->submit(next_ticket_, {"authority", true}, std::move(command));
  wake_at_ = clock_;
  // Just after a command is where a crash hurts most.
  if (faulty_ && dice_.percent(8)) at(dice_.millis(60), [this] { core_&& faulty_ ? crash() : void(); });
}

void World::advance() {
  if (!core_) return;
  core::Actions actions = core_->advance(now());
  wake_at_ = std::max(actions.wake_at, clock_ + Millis{1});
  for (const auto& [warning, text] : actions.logs) note("    " + text);
  std::map<std::size_t, std::vector<core::Request>> batches;
  for (auto& [peer, request] : actions.sends) batches[peer].push_back(std::move(request));
  for (auto& [peer, requests] : batches) send(peer, std::move(requests));
  for (core::Write& write : actions.writes) store(std::move(write));
  for (const auto& change : actions.alarms) {
    if (const auto* alarm = std::get_if<Alarm>(&change)) {
      alarms_[alarm->key] = *alarm;
    } else {
      alarms_.erase(std::get<AlarmKey>(change));
    }
  }
  for (const auto& [ticket, receipt] : actions.replies) handlers_.extract(ticket).mapped()(receipt);
}

void World::store(core::Write write) {
  disk_free_ = std::max(disk_free_, clock_) + dice_.millis(15);
  at(disk_free_ - clock_, [this, life = life_, write = std::move(write)] {
    if (life != life_) return;
    const bool works = clock_ >= disk_broken_until_;
    if (works) disk_.commit(write);
    // The process may die between the commit and its news.
    at(Millis{3}, [this, life, works, id = write.id] {
      if (life == life_)
        core_->stored(id, works ? Result<>() : fail("store_unavailable", "the disk is broken"), now());
    });
  });
}

void World::connect(std::size_t peer) {
  Wire& wire = wires_[peer];
  if (!core_ || wire.up) return;
  // A peer has done with an old association before it takes the next.
  if (wire.to_peer_free >= clock_) {
    at(wire.to_peer_free - clock_ + Millis{1}, [this, peer] { connect(peer); });
    return;
  }
  wire = {.up = true, .association = wire.association + 1};
  protocols_[peer]->connect();
  protocols_[peer]->subscribe();
  core_->report(peer, core::LinkUp{}, now());
}

void World::disconnect(std::size_t peer) {
  if (!core_ || !std::exchange(wires_[peer].up, false)) return;
  note(layout_.peers[peer].name + " link lost");
  core_->report(peer, core::LinkDown{"lost"}, now());
  at(Millis{200} + dice_.millis(20000), [this, peer] { connect(peer); });
}

void World::travel(SteadyTime& free, std::function<void()> arrival) {
  free = std::max(free, clock_ + Millis{1} + dice_.millis(faulty_ && dice_.percent(5) ? 6000 : 20));
  at(free - clock_, std::move(arrival));
}

void World::send(std::size_t peer, std::vector<core::Request> requests) {
  for (const core::Request& request : requests) {
    on_request(request);
    const auto name = request.stop_all                              ? "stop-all"
                      : request.procedure == core::Procedure::write ? "write"
                                                                    : "stop";
    note(fmt::format("-> {} {} {}/{} {}", layout_.peers[peer].name, name, request.key.message_id,
                     request.key.serial_number, to_text(table_->find_all(request.cells))));
  }
  post(peer, protocols_[peer]->pack(std::move(requests), clock_));
}

void World::post(std::size_t peer, const std::vector<Parcel>& parcels) {
  for (const Parcel& parcel : parcels) {
    if (++requests_sent_ > kMostRequests) throw std::runtime_error("the requests never end");
    const bool lost = faulty_ && dice_.percent(5);
    const auto text = fmt::format("message {} {}", requests_sent_, parcel.text);
    note(fmt::format("   {}{}", text, lost ? " LOST" : ""));
    if (lost) continue;
    travel(wires_[peer].to_peer_free, [this, peer, text, association = wires_[peer].association, parcel] {
      if (!wires_[peer].up && dice_.percent(50)) return;
      note(fmt::format("   {} gets {}", layout_.peers[peer].name, text));
      parcel.arrive(association, clock_);
      pump(peer);
    });
  }
}

void World::pump(std::size_t peer) {
  for (const Utterance& utterance : protocols_[peer]->take_due(clock_)) {
    if (!wires_[peer].up || utterance.to.value_or(wires_[peer].association) != wires_[peer].association)
      continue;
    // A link loses nothing while it is up, but a peer may fail to answer or report. It does relay restarts.
    const bool relayed = utterance.reports.empty()
                             ? !utterance.to
                             : std::holds_alternative<core::Restart>(utterance.reports.back()) ||
                                   std::holds_alternative<core::Failure>(utterance.reports.back());
    if (faulty_ && !relayed && dice_.percent(5)) continue;
    deliver(peer, utterance);
    // Nothing tells the copy of a controller's answer from the answer to a retry.
    if (faulty_ && !has_controllers() && dice_.percent(2)) deliver(peer, utterance);
  }
  if (const auto wake = network_.peers()[peer]->next_wake()) at(*wake - clock_, [this, peer] { pump(peer); });
}

void World::deliver(std::size_t peer, const Utterance& utterance) {
  Wire& wire = wires_[peer];
  travel(utterance.apart ? wire.apart_free : wire.to_core_free,
         [this, peer, &wire, association = wire.association, utterance] {
           if (!wire.up || wire.association != association) return;
           const Hearing hearing = protocols_[peer]->hear(utterance, clock_);
           post(peer, hearing.parcels);
           for (const core::Report& report : hearing.reports) {
             if (trace_) note(fmt::format("<- {} {}", layout_.peers[peer].name, describe(report, *table_)));
             core_->report(peer, report, now());
           }
           if (!utterance.subscription_missing || std::exchange(wire.in_gap, true)) return;
           note(layout_.peers[peer].name + " misses its subscriptions");
           core_->report(peer, core::ReportGap{}, now());
           renew_subscriptions(peer, dice_.millis(3000));
         });
}

void World::forget_subscriptions(std::size_t peer) {
  if (!protocols_[peer]->forget_subscriptions()) return;
  note(layout_.peers[peer].name + " forgets its subscriptions");
  // Unless an answer tells of the loss first, the link's regular renewal finds it.
  renew_subscriptions(peer, dice_.millis(100000));
}

void World::renew_subscriptions(std::size_t peer, Millis delay) {
  at(delay, [this, peer] {
    if (!wires_[peer].up) return;
    const bool were_lost = protocols_[peer]->subscribe();
    if (!std::exchange(wires_[peer].in_gap, false) && !were_lost) return;
    note(layout_.peers[peer].name + " has its subscriptions again");
    core_->report(peer, core::ReportGap{.over = true}, now());
  });
}

void World::misbehave(std::size_t peer) {
  using Mode = sim::Answering::Mode;
  const Mode mode = std::array{Mode::delay, Mode::drop, Mode::ignore, Mode::refuse}.at(dice_.below(4));
  note(fmt::format("{} misbehaves in mode {}", layout_.peers[peer].name, static_cast<int>(mode)));
  network_.peers()[peer]->set_answering({.mode = mode,
                                         .delay = dice_.millis(6000),
                                         .refusal = protocols_[peer]->refusal(),
                                         .times = 1 + dice_.below(5)});
}

void World::disturb_radio() {
  const CellIndex first = 3 * dice_.below(kCells / 3);
  const CellSet cells =
      dice_.percent(50) ? CellSet::range(first, first + 3) : CellSet{first + dice_.below(3)};
  const sim::NodeIndex node = ran().topology().node_of(cells.to_vector().front());
  const auto kind = dice_.below(4);
  note(fmt::format("{} {}", std::array{"restart", "fail", "unreachable", "blocked"}.at(kind),
                   to_text(kind < 2 ? cells : ran().topology().cells_of(node))));
  if (kind == 0) {
    restart(cells | (ran().failed() & ran().topology().cells_of(node)));
  } else if (ran().state(node) != sim::NodeState::normal) {
    return;
  } else if (kind == 1) {
    network_.fail(cells, clock_);
  } else {
    // Blocking wipes a node, which it would tell of by a restart.
    ran().set_state(node, kind == 2 ? sim::NodeState::unreachable : sim::NodeState::blocked, clock_);
    at(dice_.millis(40000), [this, node, kind] {
      note(fmt::format("back {}", to_text(ran().topology().cells_of(node))));
      ran().set_state(node, sim::NodeState::normal, clock_);
      if (kind == 3) network_.restart(ran().topology().cells_of(node), clock_);
      for (std::size_t peer = 0; peer < wires_.size(); ++peer) pump(peer);
    });
  }
  for (std::size_t peer = 0; peer < wires_.size(); ++peer) pump(peer);
}

void World::restart(const CellSet& cells) {
  const bool keep_data = has_controllers() && dice_.percent(40);
  if (keep_data) note("with its data");
  network_.restart(cells, clock_, keep_data);
  for (std::size_t peer = 0; peer < wires_.size(); ++peer) pump(peer);
}

void World::inject_fault() {
  const auto kind = dice_.below(110);
  if (kind < 40) {
    disturb_radio();
  } else if (kind < 65) {
    misbehave(dice_.below(wires_.size()));
  } else if (kind < 85) {
    disconnect(dice_.below(wires_.size()));
  } else if (kind < 92) {
    note("the disk breaks");
    disk_broken_until_ = clock_ + dice_.millis(5000);
  } else if (kind >= 100) {
    forget_subscriptions(dice_.below(wires_.size()));
  } else if (core_) {
    crash();
  }
}

void World::cease_faults() {
  note("FAULTS CEASE");
  faulty_ = false;
  for (sim::Peer* peer : network_.peers()) peer->set_answering({});
  // Such a cell may come back with its messages, so no stop is done before it does.
  if (has_controllers()) at(Seconds{60}, [this] { restart(CellSet(ran().failed())); });
}

}  // namespace cbc::simulation
