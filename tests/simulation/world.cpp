#include "world.hpp"

#include <fmt/format.h>

#include "cbc/sbcap/translate.hpp"

namespace cbc::simulation {
namespace {

constexpr Plmn kPlmn{1, 1, 2};
constexpr std::size_t kMostRequests = 20000;

/// Four tracking areas of three eNBs of three cells. The core's table has the same order.
sim::Topology make_topology() {
  std::vector<sim::Cell> cells;
  for (std::uint32_t index = 0; index < World::kCells; ++index) {
    const CellId id(kPlmn, (100 + index / 3) * 256 + index % 3);
    cells.push_back({id, TrackingArea(kPlmn, 1 + index / 9), NodeId(id, 20)});
  }
  return sim::Topology::create(std::move(cells)).value();
}

core::Settings make_settings(Dice& dice) {
  const auto areas = [](std::uint32_t first, std::uint32_t last) {
    return std::vector<TrackingAreaRange>{{{kPlmn, first}, {kPlmn, last}}};
  };
  const std::size_t most = std::array<std::size_t, 3>{65535, 9, 4}.at(dice.below(3));
  core::Settings settings{.peers = {{"a1", "a", areas(1, 2), most},
                                    {"a2", "a", areas(1, 2), most},
                                    {"b", "b", areas(3, 4), most}}};
  if (dice.percent(25)) settings.peers.push_back({"c", "c", areas(2, 3), most});
  // A long delay makes crashes that lose progress common.
  if (dice.percent(30)) settings.save_delay = Millis{500};
  if (dice.percent(50)) settings.finished_in_memory = 0;
  return settings;
}

std::vector<sim::PeerSettings> make_mmes(const core::Settings& settings, Dice& dice) {
  std::vector<sim::PeerSettings> mmes;
  mmes.reserve(settings.peers.size());
  for (const core::PeerSettings& peer : settings.peers) {
    mmes.push_back({peer.name,
                    peer.areas,
                    {.cells_per_indication = dice.percent(50) ? 4U : 1000U,
                     .indication_delay = dice.millis(300),
                     .routes_by_node = dice.percent(70)}});
  }
  return mmes;
}

std::string describe(const core::Report& report, const cells::Table& table) {
  if (const auto* response = std::get_if<core::Response>(&report)) {
    return fmt::format("{} response {}/{} {}",
                       response->procedure == core::Procedure::write ? "write" : "stop",
                       response->key.message_id, response->key.serial_number, response->cause);
  }
  if (const auto* it = std::get_if<core::Indication>(&report)) {
    return fmt::format("{} indication {}/{} {} empty {}",
                       it->procedure == core::Procedure::write ? "write" : "stop", it->key.message_id,
                       it->key.serial_number, to_text(table.find_all(it->cells)),
                       to_text(table.cells_of(it->empty_nodes)));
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

World::World(Dice& dice, bool trace)
    : dice_(dice),
      trace_(trace),
      settings_(make_settings(dice)),
      network_(make_topology(), make_mmes(settings_, dice)),
      wires_(settings_.peers.size()) {
  std::vector<cells::Table::Entry> entries;
  for (const sim::Cell& cell : ran().topology().cells()) {
    entries.push_back({cell.id, cell.area});
    ran().add_handset(sim::Handset(to_string(cell.id), cell.id), clock_);
  }
  table_ = std::make_shared<const cells::Table>(1, std::move(entries), CellSet::range(0, kCells));

  // These MMEs are known to send indications. Of one that is not, nobody can learn that an eNB missed a stop.
  core::NetworkRecord known;
  for (const core::PeerSettings& peer : settings_.peers) {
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
  core_ = std::make_unique<core::Core>(settings_, disk_, table_, disk_.snapshot(), now());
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
  for (const auto& [peer, request] : actions.sends) send(peer, request);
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
  // An MME has done with an old association before it takes the next.
  if (wire.to_mme_free >= clock_) {
    at(wire.to_mme_free - clock_ + Millis{1}, [this, peer] { connect(peer); });
    return;
  }
  wire = {.up = true, .association = wire.association + 1};
  core_->report(peer, core::LinkUp{}, now());
}

void World::disconnect(std::size_t peer) {
  if (!core_ || !std::exchange(wires_[peer].up, false)) return;
  note(settings_.peers[peer].name + " link lost");
  core_->report(peer, core::LinkDown{"lost"}, now());
  at(Millis{200} + dice_.millis(20000), [this, peer] { connect(peer); });
}

void World::travel(SteadyTime& free, std::function<void()> arrival) {
  free = std::max(free, clock_ + Millis{1} + dice_.millis(faulty_ && dice_.percent(5) ? 6000 : 20));
  at(free - clock_, std::move(arrival));
}

void World::send(std::size_t peer, const core::Request& request) {
  if (++requests_sent_ > kMostRequests) throw std::runtime_error("the requests never end");
  on_request(request);
  const bool lost = faulty_ && dice_.percent(5);
  const auto name = request.stop_all                              ? "stop-all"
                    : request.procedure == core::Procedure::write ? "write"
                                                                  : "stop";
  const auto text = fmt::format("{} {}/{} {}", name, request.key.message_id, request.key.serial_number,
                                to_text(table_->find_all(request.cells)));
  note(fmt::format("-> {} {}{}", settings_.peers[peer].name, text, lost ? " LOST" : ""));
  if (lost) return;
  travel(wires_[peer].to_mme_free, [this, peer, text, association = wires_[peer].association,
                                    bytes = sbcap::encode_request(request).value()] {
    if (!wires_[peer].up && dice_.percent(50)) return;
    note(fmt::format("   {} gets {}", settings_.peers[peer].name, text));
    network_.mmes()[peer].receive(association, sbcap::decode(bytes), clock_);
    pump(peer);
  });
}

void World::pump(std::size_t peer) {
  sim::Mme& mme = network_.mmes()[peer];
  for (const sim::Outgoing& outgoing : mme.take_due(clock_)) {
    if (!wires_[peer].up || outgoing.to.value_or(wires_[peer].association) != wires_[peer].association)
      continue;
    // SCTP loses nothing while it is up, but an MME may fail to answer or report. It does relay restarts.
    const bool relayed = std::holds_alternative<sbcap::RestartIndication>(outgoing.message) ||
                         std::holds_alternative<sbcap::FailureIndication>(outgoing.message);
    if (faulty_ && !relayed && dice_.percent(5)) continue;
    deliver(peer, outgoing.message);
    if (faulty_ && dice_.percent(2)) deliver(peer, outgoing.message);
  }
  if (const auto wake = mme.next_wake()) at(*wake - clock_, [this, peer] { pump(peer); });
}

void World::deliver(std::size_t peer, const sbcap::Message& message) {
  travel(wires_[peer].to_core_free,
         [this, peer, association = wires_[peer].association, bytes = sbcap::encode(message).value()] {
           if (!wires_[peer].up || wires_[peer].association != association) return;
           for (core::Report& report : sbcap::receive(bytes).reports) {
             if (trace_) note(fmt::format("<- {} {}", settings_.peers[peer].name, describe(report, *table_)));
             core_->report(peer, std::move(report), now());
           }
         });
}

void World::misbehave(std::size_t peer) {
  using Mode = sim::Answering::Mode;
  const Mode mode = std::array{Mode::delay, Mode::drop, Mode::ignore, Mode::refuse}.at(dice_.below(4));
  note(fmt::format("{} misbehaves in mode {}", settings_.peers[peer].name, static_cast<int>(mode)));
  network_.mmes()[peer].set_answering({.mode = mode,
                                       .delay = dice_.millis(6000),
                                       .refusal = {static_cast<int>(sbcap::Cause::mme_capacity_exceeded)},
                                       .times = 1 + dice_.below(5)});
}

void World::disturb_radio() {
  const sim::NodeIndex node = dice_.below(kCells / 3);
  const CellSet cells =
      dice_.percent(50) ? ran().topology().cells_of(node) : CellSet{node * 3 + dice_.below(3)};
  const auto kind = dice_.below(4);
  note(fmt::format("{} {}", std::array{"restart", "fail", "unreachable", "blocked"}.at(kind),
                   to_text(kind < 2 ? cells : ran().topology().cells_of(node))));
  if (kind == 0) {
    network_.restart(cells | (ran().failed() & ran().topology().cells_of(node)), clock_);
  } else if (ran().state(node) != sim::NodeState::normal) {
    return;
  } else if (kind == 1) {
    network_.fail(cells, clock_);
  } else {
    // Blocking wipes an eNB, which it would tell of by a restart.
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

void World::inject_fault() {
  const auto kind = dice_.below(100);
  if (kind < 40) {
    disturb_radio();
  } else if (kind < 65) {
    misbehave(dice_.below(wires_.size()));
  } else if (kind < 85) {
    disconnect(dice_.below(wires_.size()));
  } else if (kind < 92) {
    note("the disk breaks");
    disk_broken_until_ = clock_ + dice_.millis(5000);
  } else if (core_) {
    crash();
  }
}

void World::cease_faults() {
  note("FAULTS CEASE");
  faulty_ = false;
  for (sim::Mme& mme : network_.mmes()) mme.set_answering({});
}

}  // namespace cbc::simulation
