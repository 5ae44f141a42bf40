// Taking up live alerts: after a start, after a restore, and under other peers.
#include <algorithm>

#include "engine.hpp"

namespace cbc::core {

Core::Engine::Engine(Settings settings, History& stored_past, std::shared_ptr<const cells::Table> table,
                     Snapshot snapshot, Now now)
    : network(std::move(settings), std::move(table), std::move(snapshot.network)),
      history(stored_past),
      serials(network.settings.scope),
      roster(network, serials, history),
      stamp_(stamp_of(snapshot.last_alert_id)),
      connect_deadline_(now.steady + network.settings.response),
      last_housekeeping_(now),
      last_advance_(now) {
  std::ranges::sort(snapshot.serials, {}, &SerialUse::last);
  for (const SerialUse& use : snapshot.serials) serials.release(use.key, use.last);
  for (AlertRecord& record : snapshot.alerts) {
    if (snapshot.restored && !record.alert->cancelled && !record.alert->broadcasts.empty()) {
      auto suspended = std::make_shared<Alert>(*record.alert);
      suspended->suspended = true;
      record.alert = std::move(suspended);
    }
    for (Delivery& delivery : roster.add(std::move(record)).tracked.deliveries()) {
      delivery.recover(now);
      delivery.refresh_all();
      if (snapshot.restored) delivery.doubt_all();
    }
  }
  if (!snapshot.restored) return;
  for (const SerialUse& use : serials.skip_ahead(now.wall)) journal.note(use);
  journal.note(Event{.time = now.wall, .type = "restored"});
  journal.note_restore();
  log(true, "the database is a backup: its live alerts wait for an operator to resume or stop them");
}

void Core::Engine::reconfigure(Settings settings, const std::vector<bool>& same_link, Now now) {
  settle_floods(now, true);
  if (settings.peers == network.settings.peers && std::ranges::all_of(same_link, std::identity{})) {
    network.settings = std::move(settings);
    return;
  }
  flush_restarts();
  Network next(std::move(settings), network.shared_table(), network.learned);
  for (const Peer& old : network.peers) {
    const auto peer = std::ranges::find(next.peers, old.name, &Peer::name);
    clear({AlarmKind::protocol_error, "", old.name}, now.wall);
    if (peer == next.peers.end()) {
      clear({AlarmKind::peer_down, "", old.name}, now.wall);
    } else if (same_link.at(static_cast<std::size_t>(peer - next.peers.begin()))) {
      peer->state = old.state;
      peer->up_since = old.up_since;
      peer->relays = old.relays;
    }
  }
  network = std::move(next);
  connect_deadline_ = now.steady + network.settings.response;
  last_protocol_error_.clear();
  recent_restarts_.clear();
  sweeps_.clear();

  // Progress names pools and peers, so it carries over as it does across a restart.
  for (auto& [id, entry] : roster.all()) {
    for (Delivery& delivery : entry.tracked.deliveries()) {
      delivery = Delivery(network, delivery.broadcast(), delivery.progress());
      delivery.recover(now);
    }
  }
  roster.touch_unfinished();
}

}  // namespace cbc::core
