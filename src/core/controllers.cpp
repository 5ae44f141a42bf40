// What only BSCs and RNCs say of a broadcast: a cause for each cell, and restarts that keep their messages.
#include <algorithm>
#include <set>

#include "delivery.hpp"
#include "requests.hpp"

namespace cbc::core {

void Delivery::on_cell_answers(std::size_t peer, const Indication& indication) {
  const auto at = seat_of(peer);
  if (!at) return;
  const cells::Table& table = network_->table();
  Causes& causes = at->known.refusals[index_of(indication.procedure)];
  if (!indication.refusals.empty()) at->known.refuser = at->record.name;
  if (indication.procedure == Procedure::stop) {
    for (const Refusal& refusal : indication.refusals) {
      const CellSet cells = table.find_all(refusal.cells) & progress_.stop_awaited;
      causes.set(refusal.cause, cells);
      // A failure, or a newer ETWS warning, has not taken the message from them.
      if (!refusal.unknown_cells)
        progress_.was_on_air |= cells & progress_.may_be_on_air & at->known.unconfirmed;
    }
    if (std::ranges::count(indication.places, Place{}) > 0)
      confirm_unlisted_stop(at->record.name, indication);
    return;
  }
  if (!causes.by_name.empty()) causes.forget(table.find_all(indication.cells));
  for (const Refusal& refusal : indication.refusals) note_refused_write(*at, refusal);
  const CellSet assigned = real(at->known.assigned);
  if (!assigned.empty() && causes.cells().includes(assigned)) at->record.state = PeerState::rejected;
}

void Delivery::note_refused_write(Seat seat, const Refusal& refusal) {
  const cells::Table& table = network_->table();
  const CellSet reported = table.find_all(refusal.cells);
  seat.known.refusals[index_of(Procedure::write)].set(refusal.cause, reported & seat.known.assigned);

  const CellSet own = reported - network_->foreign_to(seat.leg.pool);
  CellSet answered = reported;
  for (std::size_t index = 0; index < legs_.size(); ++index) {
    const LegProgress& other = progress_.legs[index];
    if (&other == &seat.known) continue;
    answered -= (other.accepted & reported) - other.refusals[index_of(Procedure::write)].cells() -
                network_->foreign_to(legs_[index].pool);
    for (const MemberProgress& record : other.members)
      answered -= record.unanswered[index_of(Procedure::write)];
  }
  progress_.on_air -= own;
  progress_.awaited -= answered;
  forget_reports(own);
  if (!seat.known.assigned.contains(kEverywhere) || reported.size() == refusal.cells.size()) return;
  for (const NodeId node : unknown_nodes(refusal.cells, table))
    note_stranger(node, Stranger::State::empty, seat.record.name, refusal.cause);
}

/// A cell that refuses the retry may have taken this write, and be out of reach since.
void Delivery::note_unheard_write(std::size_t pool, const CellSet& cells) {
  if (network_->pools[pool].answers_for_cells()) progress_.may_be_on_air |= real(cells);
}

/// "All cells" speaks for those outside the table too.
void Delivery::confirm_unlisted_stop(const std::string& peer, const Indication& indication) {
  std::set<CellId> refused;
  for (const Refusal& refusal : indication.refusals)
    refused.insert(refusal.cells.begin(), refusal.cells.end());
  std::erase_if(progress_.strangers, [&](const auto& entry) {
    const auto& [cell, stranger] = entry;
    return stranger.state == Stranger::State::stopping && stranger.peer == peer && !refused.contains(cell);
  });
  if (!has_stranger(Stranger::State::stopping)) confirm_stop(everywhere());
}

void Delivery::on_recovery(const CellSet& cells, Restart::Data data) {
  rewrite(data == Restart::Data::kept ? cells - progress_.on_air : cells);
  repeat_stops(cells);
}

void Delivery::repeat_stops(const CellSet& cells) {
  for (const Route route : routes()) {
    route.known.stop_refused -= cells;
    owe_stop(route, cells & route.known.unconfirmed);
  }
}

void Delivery::reload_unlisted(std::size_t pool) {
  const auto index = find_leg(pool);
  if (!index) return;
  const Route at = route(*index);
  const CellSet whole = at.known.assigned & everywhere();
  for (CellSet* set : {&at.known.accepted, &at.known.rejected}) *set -= whole;
  owe_write(at, whole);
}

/// A write that is still unanswered was sent after that stop.
void Delivery::on_sibling_stopped(std::size_t pool, const CellSet& cells, bool unlisted) {
  const auto index = find_leg(pool);
  if (!index) return;
  if (unlisted && progress_.legs[*index].accepted.contains(kEverywhere)) reload_unlisted(pool);
  rewrite(cells & progress_.on_air);
  // Only one link keeps its order.
  if (legs_[*index].members.size() > 1) recheck(cells);
}

CellSet Delivery::refused_writes(std::size_t index) const {
  const CellSet cells = progress_.legs[index].refusals[index_of(Procedure::write)].cells();
  return cells.empty() ? cells : cells - network_->foreign_to(legs_[index].pool);
}

void Delivery::add_causes(CellStates& states) const {
  states.causes.take(network_->learned.causes, states[FailureReason::cell_failure]);
  for (std::size_t index = 0; index < legs_.size(); ++index) {
    if (progress_.legs[index].refuser.empty()) continue;
    const auto& [writes, stops] = progress_.legs[index].refusals;
    const CellSet foreign = network_->foreign_to(legs_[index].pool);
    states.causes.take(writes, states[FailureReason::rejected] - foreign);
    states.causes.take(stops, states[CellState::stopping] - foreign);
  }
}

void Delivery::add_refusal_findings(const CellStates& cells, std::vector<Finding>& findings) const {
  for (std::size_t index = 0; index < legs_.size(); ++index) {
    const LegProgress& known = progress_.legs[index];
    if (known.refuser.empty()) continue;
    // What was refused as a whole has a finding already.
    CellSet open =
        (cells[FailureReason::rejected] - known.rejected) | (cells[CellState::stopping] - known.stop_refused);
    open -= network_->foreign_to(legs_[index].pool);
    for (const Procedure procedure : {Procedure::write, Procedure::stop}) {
      const bool write = procedure == Procedure::write;
      for (const auto& [cause, refused] : known.refusals[index_of(procedure)].by_name) {
        const CellSet named = refused & open & cells[write ? CellState::failed : CellState::stopping];
        if (named.empty()) continue;
        findings.push_back({AlarmKind::request_rejected,
                            known.refuser,
                            named,
                            {},
                            (write ? "write refused: " : "stop refused: ") + cause,
                            named});
      }
    }
  }
  if (!broadcast_.whole_network || wanted().empty()) return;
  std::map<std::pair<std::string, std::string>, std::vector<NodeId>> strangers;
  for (const auto& [cell, stranger] : progress_.strangers) {
    if (!stranger.cause.empty()) strangers[{stranger.peer, stranger.cause}].push_back(stranger.node);
  }
  for (auto& [said, nodes] : strangers)
    findings.push_back(
        {AlarmKind::request_rejected, said.first, {}, std::move(nodes), "write refused: " + said.second});
  for (const Pool& pool : network_->pools) {
    if (!pool.cells.empty()) continue;
    findings.push_back({AlarmKind::no_route,
                        network_->peers[pool.members.front()].name,
                        {},
                        {},
                        "the cell database has no service area of this RNC, and SABP needs a list"});
  }
}

}  // namespace cbc::core
