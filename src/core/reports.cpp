#include <fmt/core.h>

#include <algorithm>

#include "engine.hpp"
#include "radios.hpp"

namespace cbc::core {
namespace {

/// Two members of a pool may relay one restart (TS 29.168 4.3.3E). The standard names no time.
constexpr Seconds kRestartRepeatWindow{5};
constexpr Seconds kLaggingPeer{2};
constexpr Seconds kLongestUnnoticedLoss{30};
/// As many as a node has. A BSC may restart thousands at once.
constexpr std::size_t kCellsInLogLine = 256;

}  // namespace

void Core::Engine::report(std::size_t peer, Report report, Now now) {
  const Radio radio = network.pools[network.peers[peer].pool].radio;
  if (has_location_areas(radio) && !locate(peer, report, now)) return;
  if (const auto foreign = foreign_identity(report, radio)) {
    report = ProtocolError{
        fmt::format("a report names {}, but this peer's radio is {}; ignored", *foreign, to_string(radio))};
  }
  const bool restart = std::holds_alternative<Restart>(report);
  const bool of_node = restart || std::holds_alternative<Failure>(report);
  const bool of_link = std::holds_alternative<LinkUp>(report) || std::holds_alternative<LinkDown>(report);
  if (of_node && gather(peer, report, now)) return;
  if (of_link) take_gathered(peer);
  if (!restart) flush_restarts();
  const std::size_t first_line = actions_.logs.size();
  std::visit([&](auto& alternative) { take(peer, alternative, now); }, report);
  if (!of_node && !of_link) thin_logs(peer, first_line, now);
}

void Core::Engine::take(std::size_t peer, const LinkUp& /*up*/, Now now) {
  Peer& link = network.peers[peer];
  // While no member was connected, nobody could tell us of restarts.
  const bool after_gap = std::ranges::none_of(network.pools[link.pool].members, [&](std::size_t member) {
    return network.peers[member].state == Peer::State::up && network.peers[member].relays;
  });
  link.state = Peer::State::up;
  link.relays = true;
  link.up_since = now.steady;
  roster.touch_each([&](Delivery& delivery) {
    if (after_gap) delivery.refresh(link.pool);
  });
  log(false, fmt::format("peer {} is up", link.name));
  journal.note(Event{.time = now.wall, .type = "peer_up", .peer = link.name});
  clear({AlarmKind::peer_down, "", link.name}, now.wall);
}

void Core::Engine::take(std::size_t peer, const LinkDown& down, Now now) {
  Peer& link = network.peers[peer];
  if (std::exchange(link.state, Peer::State::down) == Peer::State::down) return;
  const auto is_open_sweep = [&](const Sweep& sweep) { return sweep.peer == peer && !sweep.answered; };
  if (std::erase_if(sweeps_, is_open_sweep) > 0)
    sweep_in_doubt_until_ = now.steady + network.settings.rewrite;
  // A link is dead for a while before that is noticed. Only a member that was up all that time heard
  // everything.
  const bool covered = std::ranges::any_of(network.pools[link.pool].members, [&](std::size_t member) {
    const Peer& other = network.peers[member];
    return other.state == Peer::State::up && other.relays &&
           other.up_since <=
               std::max(link.up_since + network.settings.response, now.steady - kLongestUnnoticedLoss);
  });
  for (auto& [id, entry] : roster.all()) {
    for (Delivery& delivery : entry.tracked.deliveries()) {
      if (!entry.finished_at || delivery.may_be_answered()) roster.touch(entry);
      delivery.on_link_down(peer);
      if (!covered) delivery.refresh(link.pool);
    }
  }
  std::erase_if(recent_restarts_, [&](const auto& entry) { return entry.second.relayed_by.contains(peer); });
  raise({{AlarmKind::peer_down, "", link.name}, {link.name}, down.reason}, now.wall);
}

void Core::Engine::take(std::size_t peer, const Response& response, Now now) {
  wake_throttled();
  if (Delivery* delivery = roster.touch(response.key)) {
    delivery->on_response(peer, response, now, actions_);
    spread_wiped(*delivery);
  } else if (Sweep* sweep = find_sweep(response.key);
             sweep != nullptr && sweep->peer == peer && !sweep->answered) {
    take_sweep_response(*sweep, response, now);
  } else {
    log(false, fmt::format("{}: response for {}/{}, which is no broadcast of ours; ignored",
                           network.peers[peer].name, response.key.message_id, response.key.serial_number));
  }
}

/// Whatever the refusal, the indicator is not sent again: ordinary stops follow.
void Core::Engine::take_sweep_response(Sweep& sweep, Response response, Now now) {
  sweep.answered = true;
  const bool accepted = response.verdict == Verdict::accepted;
  const std::string& name = network.peers[sweep.peer].name;
  log(!accepted, fmt::format("{}: Stop-All answered with {} {}", name, response.cause, response.diagnostics));
  if (!accepted) {
    response.verdict = Verdict::try_again;
    journal.note(Event{.time = now.wall,
                       .type = "stop_all_refused",
                       .peer = name,
                       .subject = response.cause,
                       .detail = response.diagnostics});
  }
  for (const MessageKey key : sweep.broadcasts) {
    response.key = key;
    if (Delivery* delivery = roster.touch(key)) delivery->on_response(sweep.peer, response, now, actions_);
  }
  // It may have been carried out after the writes of newer alerts.
  if (accepted) roster.touch_each([](Delivery& delivery) { delivery.rewrite(delivery.wanted()); });
}

Core::Engine::Sweep* Core::Engine::find_sweep(MessageKey key) {
  const auto found = std::ranges::find(sweeps_, key, &Sweep::key);
  return found == sweeps_.end() ? nullptr : &*found;
}

/// An ETWS write carries no Concurrent Warning Message Indicator, and so replaces what its cells broadcast.
void Core::Engine::spread_wiped(Delivery& source) {
  const CellSet wiped = source.take_wiped();
  if (wiped.empty()) return;
  roster.touch_each([&](Delivery& delivery) {
    if (&delivery != &source && delivery.is_live()) delivery.rewrite(wiped_for(delivery, wiped));
  });
}

/// On GSM and UMTS it takes the place of no more than another primary notification.
CellSet Core::Engine::wiped_for(const Delivery& delivery, const CellSet& cells) const {
  return is_etws(delivery.broadcast().level) ? cells : cells - network.controlled();
}

void Core::Engine::take(std::size_t peer, const Indication& indication, Now now) {
  const std::string& name = network.peers[peer].name;
  const Sweep* sweep = indication.procedure == Procedure::stop ? find_sweep(indication.key) : nullptr;
  Delivery* delivery = roster.touch(indication.key);
  if (delivery == nullptr && sweep == nullptr) {
    log(false,
        fmt::format("{}: indication for {}/{} with {} cells and {} empty {}s, which is no broadcast "
                    "of ours; ignored",
                    name, indication.key.message_id, indication.key.serial_number, indication.cells.size(),
                    indication.empty_nodes.size(), node_word(network.pools[network.peers[peer].pool].radio)));
    return;
  }
  if (network.learned.reporting[index_of(indication.procedure)].insert(name).second) journal.note_network();

  const std::size_t pool = network.peers[peer].pool;
  const bool of_controller = network.pools[pool].answers_for_cells();
  const auto apply_to = [&](Delivery& one) {
    if (indication.procedure == Procedure::stop) {
      one.on_cancelled(indication);
    } else {
      take_scheduled(one, peer, indication, now);
    }
    if (of_controller) one.on_cell_answers(peer, indication);
  };
  if (sweep != nullptr) {
    for (const MessageKey key : sweep->ended) {
      if (Delivery* swept = roster.touch(key)) apply_to(*swept);
    }
    return;
  }
  apply_to(*delivery);
  if (of_controller && indication.procedure == Procedure::stop) mind_siblings(pool, indication);
}

void Core::Engine::take_scheduled(Delivery& delivery, std::size_t peer, const Indication& indication,
                                  Now now) {
  if (is_etws(delivery.broadcast().level)) {
    // A peer answers before its nodes act, so what was written again on its answer may have got there first.
    const CellSet replaced = network.table().find_all(indication.cells);
    roster.touch_each([&](Delivery& other) {
      if (&other != &delivery) other.rewrite(wiped_for(other, replaced) & other.progress().on_air);
    });
  }
  if (const CellSet revived = delivery.on_scheduled(peer, indication, now); !revived.empty()) {
    // Their Restart Indication never reached us, so the other broadcasts are missing there.
    network.note_up(revived);
    journal.note_network();
    roster.touch_each([&](Delivery& other) {
      if (&other != &delivery) other.rewrite(revived);
      // Or the report is a late one on an older write, which the next write will show.
      other.recheck(revived);
    });
  }
}

void Core::Engine::take(std::size_t peer, Restart& restart, Now now) {
  std::sort(restart.cells.begin(), restart.cells.end());
  RecentRestart& recent = recent_restarts_[restart.node];
  const bool same = recent.until > now.steady && std::includes(recent.cells.begin(), recent.cells.end(),
                                                               restart.cells.begin(), restart.cells.end());
  // From the same peer again, it is another restart.
  if (same && recent.relayed_by.insert(peer).second) {
    log(false, fmt::format("{}: repeats the restart of {}; ignored", network.peers[peer].name,
                           to_string(restart.node)));
    if (now.steady - (recent.until - kRestartRepeatWindow) < kLaggingPeer) return;
    // What this peer said meanwhile is older than the restart, and may have passed for news of the reload.
    const CellSet cells = network.table().find_all(restart.cells);
    roster.touch_each([&](Delivery& delivery) { delivery.refresh(cells); });
    return;
  }
  recent = {restart.cells, {peer}, now.steady + kRestartRepeatWindow};
  note_cells("cell_restart", peer, restart.node, restart.cells, now.wall);
  owe_reload(peer, std::move(restart));
}

void Core::Engine::owe_reload(std::size_t peer, Restart restart) {
  CellSet cells = network.table().find_all(restart.cells);
  restarts_.push_back({std::move(restart), network.peers[peer].pool, std::move(cells)});
}

/// Restarts come in storms, and are cheaper together.
void Core::Engine::flush_restarts() {
  if (restarts_.empty()) return;
  std::vector<CellIndex> indices;
  for (const Restarted& restarted : restarts_) {
    const auto cells = restarted.cells.to_vector();
    indices.insert(indices.end(), cells.begin(), cells.end());
  }
  const CellSet cells(indices);
  if (network.note_up(cells)) journal.note_network();
  roster.touch_each([&](Delivery& delivery) { delivery.on_restarts(restarts_, cells); });
  restarts_.clear();
}

void Core::Engine::take(std::size_t peer, const Failure& failure, Now now) {
  recent_restarts_.erase(failure.node);
  note_cells("cell_failure", peer, failure.node, failure.cells, now.wall, failure.cause);
  fail_cells(peer, failure);
}

void Core::Engine::fail_cells(std::size_t peer, const Failure& failure) {
  const CellSet cells = network.table().find_all(failure.cells);
  network.learned.down |= cells;
  network.learned.causes.set(failure.cause, cells);
  journal.note_network();
  roster.touch_each([&](Delivery& delivery) { delivery.on_failure(peer, failure, cells); });
}

void Core::Engine::note_cells(std::string_view type, std::size_t peer, NodeId node,
                              const std::vector<CellId>& cells, WallTime now, const std::string& cause) {
  Event event{.time = now,
              .type = std::string(type),
              .peer = network.peers[peer].name,
              .subject = to_string(node),
              .detail = cause};
  std::string text = fmt::format("{}: {}", event.peer, type);
  if (!has_location_areas(node.radio()))
    text += fmt::format(" at {} {}", node_word(node.radio()), event.subject);
  text += cause.empty() ? ":" : fmt::format(" ({}):", cause);
  for (const CellId cell : std::span(cells).first(std::min(cells.size(), kMaxListedObjects))) {
    event.objects.push_back(to_string(cell));
    if (event.objects.size() <= kCellsInLogLine) text += " " + event.objects.back();
  }
  if (cells.size() > kCellsInLogLine) text += fmt::format(" and {} more", cells.size() - kCellsInLogLine);
  log(true, std::move(text));
  journal.note(std::move(event));
}

void Core::Engine::take(std::size_t peer, const ProtocolError& error, Now now) {
  const std::string& name = network.peers[peer].name;
  last_protocol_error_[peer] = now.steady;
  log(true, fmt::format("{}: protocol error: {}", name, error.detail));
  raise({{AlarmKind::protocol_error, "", name}, {name}, error.detail}, now.wall);
}

void Core::Engine::take(std::size_t peer, const ReportGap& gap, Now now) {
  Peer& link = network.peers[peer];
  link.relays = gap.over;
  if (!gap.over) return;
  // It cannot vouch for the time before, should another member go down.
  link.up_since = now.steady;
  log(true, fmt::format("{}: reports may have been missed; live warnings are written again", link.name));
  roster.touch_each([&](Delivery& delivery) { delivery.refresh(link.pool); });
}

}  // namespace cbc::core
