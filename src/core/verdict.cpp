#include <algorithm>

#include "delivery.hpp"
#include "node_list.hpp"

namespace cbc::core {

CellSet Delivery::stopping() const {
  std::vector parts{progress_.stranded};
  for (const LegProgress& known : progress_.legs) {
    if (!known.to_stop.empty()) parts.push_back(known.to_stop - known.precaution);
    if (!known.unconfirmed.empty() && network_->reports(known.confirmer, Procedure::stop))
      parts.push_back(known.unconfirmed & progress_.was_on_air);
  }
  return CellSet::union_of(parts);
}

CellStates Delivery::cell_states() const {
  CellStates states;
  const CellSet all = real(broadcast_.cells | broadcast_.withdrawn | progress_.adopted);
  CellSet rest = is_live() ? real(extent()) : CellSet{};
  states[CellState::stopping] = (stopping() & all) - wanted();
  states[CellState::stopped] = all - rest - states[CellState::stopping];
  rest -= states[CellState::stopping];

  if (rest.empty()) {
    add_causes(states);
    return states;
  }

  std::vector<CellSet> accepted, pending, unreachable;
  CellSet silent, rejected, unknown_area;
  for (std::size_t index = 0; index < legs_.size(); ++index) {
    const LegProgress& known = progress_.legs[index];
    const bool reachable = network_->is_reachable(legs_[index].pool);
    const CellSet refused = known.refusals[index_of(Procedure::write)].cells();
    const CellSet foreign = network_->foreign_to(legs_[index].pool);
    accepted.push_back(known.accepted - refused - foreign);
    silent |= known.silent | (known.stop_refused & known.to_write);
    rejected |= (known.rejected | refused) - foreign;
    unknown_area |= known.unknown_area - known.to_stop;
    (reachable ? pending : unreachable)
        .push_back(known.to_write - known.silent - known.rejected - known.stop_refused - refused);
  }

  // The first that applies decides. Where pools overlap, that is the best that any of them knows.
  const auto decide = [&](CellSet& into, const CellSet& cells) {
    const CellSet taken = rest & cells;
    into |= taken;
    rest -= taken;
  };
  if (!progress_.started) decide(states[CellState::pending], network_->routed());
  decide(states[FailureReason::displaced], displaced_);
  decide(states[CellState::broadcasting], progress_.on_air);
  decide(states[FailureReason::cell_failure], network_->learned.down);
  decide(states[FailureReason::empty_area], progress_.empty_area);
  decide(states[FailureReason::not_scheduled], progress_.not_scheduled);
  decide(states[CellState::uncertain], progress_.left_out);
  decide(states[CellState::accepted], CellSet::union_of(accepted));
  decide(states[CellState::pending], CellSet::union_of(pending));
  decide(states[CellState::uncertain], silent);
  decide(states[FailureReason::rejected], rejected);
  decide(states[FailureReason::peer_down], CellSet::union_of(unreachable));
  decide(states[FailureReason::unknown_tracking_area], unknown_area);
  decide(states[FailureReason::no_route], rest - network_->routed());
  states[CellState::uncertain] |= rest;
  for (const CellSet& cells : states.by_reason) states[CellState::failed] |= cells;
  add_causes(states);
  return states;
}

Standing Delivery::standing(const CellStates& cells) const {
  // The states leave out the pseudo cells.
  Standing standing{.stopping = !cells[CellState::stopping].empty() || !(stopping() - wanted()).empty()};
  if (wanted().empty()) return standing;
  standing.pending = !cells[CellState::pending].empty();
  standing.good = !cells[CellState::accepted].empty() || !cells[CellState::broadcasting].empty();
  standing.uncertain = !cells[CellState::uncertain].empty();
  standing.failed = !cells[CellState::failed].empty();
  if (!broadcast_.whole_network) return standing;

  // Each pool has cells beyond the table, and only its own answer speaks for them.
  const bool any_good_stranger = has_stranger(Stranger::State::on_air);
  const bool any_failed_stranger =
      has_stranger(Stranger::State::empty) || has_stranger(Stranger::State::failed);
  standing.good = standing.good || any_good_stranger;
  standing.failed = standing.failed || any_failed_stranger || legs_.empty() ||
                    std::ranges::any_of(network_->pools, [](const Pool& pool) { return pool.cells.empty(); });
  for (std::size_t index = 0; index < legs_.size(); ++index) {
    const LegProgress& known = progress_.legs[index];
    const std::size_t pool = legs_[index].pool;
    if (network_->pools[pool].needs_lists()) continue;
    if (known.accepted.contains(kEverywhere)) {
      standing.good = standing.good || (real(known.assigned).empty() && known.refuser.empty());
    } else if (known.silent.contains(kEverywhere)) {
      standing.uncertain = true;
    } else if (known.to_write.contains(kEverywhere) && !known.rejected.contains(kEverywhere) &&
               network_->is_reachable(pool)) {
      standing.pending = true;
    } else {
      standing.failed = true;
    }
  }
  return standing;
}

std::vector<NodeId> Delivery::failed_nodes(const CellStates& cells) const {
  NodeList nodes(network_->table());
  nodes.add_reported(progress_.empty_nodes, cells[FailureReason::empty_area]);
  for (const auto& [first_cell, stranger] : progress_.strangers) {
    const bool failed = stranger.state == Stranger::State::empty || stranger.state == Stranger::State::failed;
    if (failed && is_live()) nodes.add(stranger.node);
  }
  nodes.add_nodes_of(cells[CellState::failed] - cells[FailureReason::empty_area]);
  return std::move(nodes).sorted();
}

BroadcastStatus Delivery::status(CellStates cells) const {
  BroadcastStatus status{.broadcast = broadcast_, .failed_nodes = failed_nodes(cells)};
  network_->count(cells, status.radios);
  status.cells = std::move(cells);
  for (std::size_t pool = 0; pool < network_->pools.size(); ++pool) {
    const auto index = find_leg(pool);
    const std::size_t listed = status.peers.size();
    if (index) {
      for (const MemberProgress& record : progress_.legs[*index].members) {
        if (record.state)
          status.peers.push_back(
              {record.name, *record.state, record.cause, record.refused.empty() ? "" : record.refusal});
      }
    }
    if (status.peers.size() > listed || !is_live() || !extent().intersects(network_->pools[pool].cells))
      continue;
    // Nothing has been sent yet: the member that is first in line stands for its pool.
    const std::size_t first = network_->first_up(pool).value_or(network_->pools[pool].members.front());
    status.peers.push_back({network_->peers[first].name, PeerState::pending});
  }
  return status;
}

void Delivery::add_findings(const CellStates& cells, std::vector<Finding>& findings) const {
  const auto add = [&](Finding finding) {
    if (!finding.cells.empty() || !finding.nodes.empty()) findings.push_back(std::move(finding));
  };
  std::map<std::string, std::vector<NodeId>> empty_by_peer;
  std::vector<NodeId> failed_strangers;
  for (const auto& [node, peer] : progress_.empty_nodes) empty_by_peer[peer].push_back(node);
  for (auto& [peer, nodes] : empty_by_peer) {
    const CellSet failed = network_->table().cells_of(nodes) & cells[FailureReason::empty_area];
    if (!failed.empty()) add({AlarmKind::broadcast_empty_area, peer, failed, std::move(nodes)});
  }
  empty_by_peer.clear();
  for (const auto& [first_cell, stranger] : progress_.strangers) {
    if (stranger.state == Stranger::State::empty && stranger.cause.empty() && is_live())
      empty_by_peer[stranger.peer].push_back(stranger.node);
    if (stranger.state == Stranger::State::failed && is_live()) failed_strangers.push_back(stranger.node);
  }
  for (auto& [peer, nodes] : empty_by_peer)
    add({AlarmKind::broadcast_empty_area, peer, {}, std::move(nodes)});

  add({AlarmKind::not_scheduled, "", cells[FailureReason::not_scheduled]});
  add({AlarmKind::cell_failure, "", cells[FailureReason::cell_failure], std::move(failed_strangers)});
  for (const auto& [cause, some] : cells.causes.by_name)
    add({AlarmKind::cell_failure, "", some & cells[FailureReason::cell_failure], {}, cause});
  add({AlarmKind::no_route, "", cells[FailureReason::no_route] | progress_.stranded});
  for (std::size_t index = 0; index < legs_.size(); ++index) add_pool_findings(index, cells, findings);
  add_refusal_findings(cells, findings);
}

void Delivery::add_pool_findings(std::size_t index, const CellStates& cells,
                                 std::vector<Finding>& findings) const {
  const auto add = [&](AlarmKind kind, const std::string& peer, const CellSet& set,
                       std::string_view detail = {}) {
    if (!set.empty()) findings.push_back({kind, peer, set, {}, std::string(detail)});
  };
  const LegProgress& known = progress_.legs[index];
  const CellSet owed_stop = known.to_stop - known.precaution;
  bool unknown_area_named = false;
  for (std::size_t at = 0; at < known.members.size(); ++at) {
    const MemberProgress& record = known.members[at];
    const Member& member = legs_[index].members[at];
    const CellSet writes = member.timed_out[index_of(Procedure::write)] & known.to_write;
    const CellSet stops = member.timed_out[index_of(Procedure::stop)] & owed_stop;
    add(AlarmKind::response_timeout, record.name, writes, "no answer to a write");
    add(AlarmKind::response_timeout, record.name, stops, "no answer to a stop");
    add(AlarmKind::request_rejected, record.name,
        record.refused & (known.rejected | known.to_write | owed_stop), record.refusal);
    if (!known.unknown_area.empty() && !record.cause.empty() && !std::exchange(unknown_area_named, true)) {
      const CellSet unknown = cells[FailureReason::unknown_tracking_area] | owed_stop | everywhere();
      add(AlarmKind::unknown_tracking_area, record.name, known.unknown_area & unknown);
    }
  }
  add(AlarmKind::stop_unconfirmed, known.confirmer, known.unconfirmed & progress_.stop_overdue);
}

}  // namespace cbc::core
