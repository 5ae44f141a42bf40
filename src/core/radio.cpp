#include <algorithm>

#include "delivery.hpp"
#include "requests.hpp"

namespace cbc::core {
namespace {

/// For each broadcast. Those that failed have more room, since somebody has to see to them.
constexpr std::size_t kMaxStrangersOnAir = 50000;
constexpr std::size_t kMaxStrangers = 60000;

/// Past every cell.
CellId place_of_unlisted(Stranger::State state) {
  CellId place;
  place.key = ~std::uint64_t{0xFF} + static_cast<std::uint64_t>(state);
  return place;
}

}  // namespace

CellSet Delivery::on_scheduled(std::size_t peer, const Indication& indication, Now now) {
  const cells::Table& table = network_->table();
  const std::string& name = network_->peers[peer].name;
  const CellSet reported = table.find_all(indication.cells);
  if (broadcast_.whole_network) adopt_reported(reported | table.cells_of(indication.empty_nodes));
  const CellSet all = tolerated();
  const CellSet owed = owed_stops(reported) | owed_stops(everywhere());

  // A failure outweighs the report on a write that came before it.
  const CellSet listed = reported - (network_->learned.down - progress_.awaited);
  const CellSet running = (listed & all) - displaced_ - owed;
  progress_.on_air |= running;
  progress_.may_be_on_air |= listed;
  progress_.awaited -= running;
  forget_reports(running);
  note_empty_nodes(name, indication.empty_nodes);
  if (all.contains(kEverywhere) && !owed.contains(kEverywhere) && reported.size() < indication.cells.size()) {
    for (const NodeId node : unknown_nodes(indication.cells, table))
      note_stranger(node, Stranger::State::on_air, name);
  }

  // The rest were on air when it was no longer wanted. Unless a stop is on its way, another is owed.
  const CellSet stray =
      (listed & (broadcast_.cells | broadcast_.withdrawn | progress_.adopted)) - (all - owed);
  progress_.stop_awaited |= stray;
  progress_.was_on_air |= stray;
  const std::size_t pool = network_->peers[peer].pool;
  const CellSet revived = running & network_->learned.down;
  if (!find_leg(pool) && stray.empty()) return revived;
  const Route route = route_for(pool);
  route.leg.last_heard = now.steady;
  const CellSet confirming =
      network_->reports(route.known.confirmer, Procedure::stop) ? route.known.unconfirmed : CellSet{};
  const CellSet unstopped = stray - owed - confirming;
  route.known.written |= unstopped;
  route.known.held |= stray & route.known.written;
  return revived;
}

/// A peer asks every node of a tracking area, so nodes without a targeted cell answer empty as well.
void Delivery::note_empty_nodes(const std::string& peer, const std::vector<NodeId>& nodes) {
  if (nodes.empty()) return;
  const cells::Table& table = network_->table();
  const CellSet target = wanted() - displaced_ - owed_stops(wanted());
  // A cell that has been listed since its last write broadcasts, in whatever order the reports came.
  const CellSet open = (target & asked_[index_of(Procedure::write)]) - (progress_.on_air - progress_.awaited);
  const CellSet failed = table.cells_of(nodes) & open;
  progress_.empty_area |= failed;
  for (CellSet* set : {&progress_.on_air, &progress_.not_scheduled, &progress_.left_out}) *set -= failed;
  progress_.awaited -= failed - asked_in_passing(Procedure::write, failed);

  for (const NodeId node : nodes) {
    const CellSet cells = table.cells_of({&node, 1});
    if (cells.intersects(failed)) progress_.empty_nodes[node] = peer;
    if (!cells.empty() || !target.contains(kEverywhere)) continue;
    const auto known = progress_.strangers.find(node.first_cell());
    if (known == progress_.strangers.end()) note_stranger(node, Stranger::State::empty, peer);
  }
}

void Delivery::close_window(Route route, const Window& window) {
  CellSet missing = window.cells & progress_.awaited & route.known.accepted;
  missing -= route.known.refusals[index_of(Procedure::write)].cells();
  // A later write has its own time.
  for (const Window& other : route.leg.windows) {
    if (&other != &window) missing -= other.cells;
  }
  if (missing.empty()) return;
  if (route.leg.last_heard < window.opened) {
    // Peers need not send indications. From one that does, silence is reason enough to write again.
    if (network_->reports(window.peer, Procedure::write)) route.leg.to_refresh |= missing;
    return;
  }

  const cells::Table& table = network_->table();
  const CellSet listed = (window.cells & progress_.on_air) - progress_.awaited;
  std::vector<CellIndex> passed_over;
  std::optional<NodeId> node;
  bool node_reported = false;
  for (const CellIndex cell : missing.to_vector()) {
    if (node != table.node_of(cell)) {
      node = table.node_of(cell);
      node_reported = table.cells_of({&*node, 1}).intersects(listed);
    }
    if (node_reported) passed_over.push_back(cell);
  }
  const CellSet not_scheduled(passed_over);
  progress_.on_air -= missing;
  // A down cell may have restarted unheard, and is asked about once more on its own.
  progress_.awaited -= not_scheduled - network_->learned.down;
  forget_reports(not_scheduled);
  progress_.not_scheduled |= not_scheduled;
  // The part of the report that listed them may have been lost.
  progress_.may_be_on_air |= not_scheduled - network_->learned.down;
  progress_.left_out |= missing - progress_.not_scheduled - progress_.empty_area;
}

void Delivery::on_cancelled(const Indication& indication) {
  const cells::Table& table = network_->table();
  const CellSet cancelled = table.find_all(indication.cells);
  // Stopped where we did not ask for it: a stop that came late, or somebody else's.
  if (const CellSet unasked = (cancelled & wanted()) - progress_.stop_awaited; !unasked.empty())
    rewrite(unasked - owed_stops(unasked));
  // The stop that we asked for, reported after the write that followed it. Which came last is unknown.
  const CellSet crossed = cancelled & progress_.on_air;
  progress_.on_air -= crossed;
  progress_.awaited |= crossed;
  for (Leg& leg : legs_) leg.to_refresh |= crossed;
  const CellSet idle =
      table.cells_of(indication.empty_nodes) & asked_[index_of(Procedure::stop)] & progress_.stop_awaited;
  // Where the report may be on a request for other cells, they count as stopped but are asked once more.
  const CellSet unclear = asked_in_passing(Procedure::stop, idle) | written_between_stops(idle);
  progress_.was_on_air -= unclear;
  progress_.stop_overdue -= unclear;
  confirm_stop(cancelled | (idle - unclear));

  if (!progress_.stop_awaited.contains(kEverywhere)) return;
  auto nodes = unknown_nodes(indication.cells, table);
  nodes.insert(nodes.end(), indication.empty_nodes.begin(), indication.empty_nodes.end());
  for (const NodeId node : nodes) forget_strangers(node);
  // For those past the limit, the repeated stop is all that can be done.
  if (progress_.stop_overdue.contains(kEverywhere))
    progress_.strangers.erase(progress_.strangers.lower_bound(place_of_unlisted({})),
                              progress_.strangers.end());
  if (!has_stranger(Stranger::State::stopping)) confirm_stop({kEverywhere});
}

/// Those of the cells whose node was lately asked about other cells of their tracking area, and so had to
/// answer empty.
CellSet Delivery::asked_in_passing(Procedure procedure, const CellSet& cells) const {
  const auto& requests = recent_[index_of(procedure)];

  std::vector<CellIndex> found;
  for (const CellIndex cell : cells.to_vector()) {
    const TrackingArea area = network_->table()[cell].area;
    const auto passes = [&](const Recent& request) {
      return std::binary_search(request.areas.begin(), request.areas.end(), area) &&
             !request.cells.contains(cell);
    };
    if (std::ranges::any_of(requests, passes)) found.push_back(cell);
  }
  return CellSet(found);
}

/// Those of the cells for which a report may be on an earlier stop, and so older than their last write.
CellSet Delivery::written_between_stops(const CellSet& cells) const {
  CellSet stopped, twice, written;
  for (const Recent& request : recent_[index_of(Procedure::stop)]) {
    twice |= stopped & request.cells;
    stopped |= cells & request.cells;
  }
  if (twice.empty()) return {};
  for (const Recent& request : recent_[index_of(Procedure::write)]) written |= twice & request.cells;
  return written;
}

void Delivery::confirm_stop(const CellSet& cells) {
  for (CellSet* set : {&progress_.stop_awaited, &progress_.was_on_air, &progress_.stop_overdue})
    *set -= cells;
  for (LegProgress& known : progress_.legs) {
    known.unconfirmed -= cells;
    known.refusals[index_of(Procedure::stop)].forget(cells);
  }
  progress_.may_be_on_air -= cells - progress_.on_air;
}

void Delivery::on_failure(std::size_t peer, const Failure& failure, const CellSet& cells) {
  adopt_reported(cells);
  const Pool& pool = network_->pools[network_->peers[peer].pool];
  // A cell of GSM or UMTS may come back with its messages.
  if (pool.answers_for_cells()) {
    progress_.may_be_on_air |= cells & progress_.awaited;
  } else {
    progress_.may_be_on_air -= cells;
  }
  for (CellSet* set : {&progress_.on_air, &progress_.awaited}) *set -= cells;
  forget_reports(cells);
  if (!wanted().contains(kEverywhere) || cells.size() == failure.cells.size() || pool.needs_lists()) return;
  for (const NodeId node :
       pool.answers_for_cells() ? unknown_nodes(failure.cells, network_->table()) : std::vector{failure.node})
    note_stranger(node, Stranger::State::failed, network_->peers[peer].name);
}

void Delivery::on_restarts(const std::vector<Restarted>& restarts, const CellSet& cells) {
  adopt_reported(cells);
  progress_.on_air -= cells;
  // A BSC restarts its texts and its emergency messages apart.
  const CellSet in_doubt = is_etws(broadcast_.level) ? cells & network_->cells_of(Radio::gsm) : CellSet{};
  confirm_stop(cells - in_doubt);
  repeat_stops(cells & network_->controlled());
  forget_reports(cells);
  const CellSet target = wanted() - displaced_;
  const bool whole = target.contains(kEverywhere);
  if (!progress_.strangers.empty()) {
    for (const Restarted& restarted : restarts) {
      forget_strangers(restarted.restart.node);
      if (!network_->pools[restarted.pool].answers_for_cells()) continue;
      for (const NodeId node : unknown_nodes(restarted.restart.cells, network_->table()))
        forget_strangers(node);
    }
    if (!has_stranger(Stranger::State::stopping)) confirm_stop({kEverywhere});
  }
  if (!whole && !target.intersects(cells)) return;

  std::vector<std::vector<CellIndex>> reloading(legs_.size());
  for (const Restarted& restarted : restarts) {
    // Once: through the pool that relayed it, or else through those that serve the cells.
    CellSet rest = restarted.cells & target;
    const auto relay = find_leg(restarted.pool);
    const CellSet relayed = relay ? rest & progress_.legs[*relay].assigned : CellSet{};
    for (std::size_t index = 0; index < legs_.size(); ++index) {
      CellSet mine = relay == index ? relayed : (rest - relayed) & progress_.legs[index].assigned;
      if (relay == index && whole && restarted.cells.size() < restarted.restart.cells.size() &&
          !network_->pools[restarted.pool].needs_lists())
        mine.add(next_pseudo_cell_++);
      if (mine.empty()) continue;
      plan_reload(route(index), restarted, mine);
      const auto indices = mine.to_vector();
      reloading[index].insert(reloading[index].end(), indices.begin(), indices.end());
    }
  }
  for (std::size_t index = 0; index < legs_.size(); ++index) {
    const Route at = route(index);
    const CellSet reloads(reloading[index]);
    for (CellSet* set : {&at.known.accepted, &at.known.unknown_area, &at.known.rejected}) *set -= reloads;
    at.known.accepted -= cells;
    at.known.refusals[index_of(Procedure::write)].forget(reloads);
    at.leg.routine |= reloads - at.known.to_write;
    at.leg.reloading |= reloads;
    for (Member& member : at.leg.members) member.exchanges[index_of(Procedure::write)].outdate(cells);
    owe_write(at, reloads);
  }
}

void Delivery::plan_reload(Route route, const Restarted& restarted, const CellSet& cells) {
  Reload& reload = route.leg.reloads[restarted.restart.node];
  reload.cells |= cells;
  if (real(cells) == cells) return;
  for (const CellId id : restarted.restart.cells) {
    if (!network_->table().find(id) && std::ranges::find(reload.strangers, id) == reload.strangers.end())
      reload.strangers.push_back(id);
  }
  reload.areas.insert(reload.areas.end(), restarted.restart.areas.begin(), restarted.restart.areas.end());
  normalise(reload.areas);
}

void Delivery::note_stranger(NodeId node, Stranger::State state, const std::string& peer, std::string cause) {
  forget_strangers(node);
  if (progress_.strangers.size() < (state == Stranger::State::on_air ? kMaxStrangersOnAir : kMaxStrangers)) {
    progress_.strangers[node.first_cell()] = {node, state, peer, std::move(cause)};
    return;
  }
  // One entry stands for all the others in that state. No report names it, so a failure does not count as
  // mended, and a stop is sent again.
  progress_.strangers[place_of_unlisted(state)] = {node, state, peer, std::move(cause)};
}

/// Nodes of different lengths may name the same cells, so all that overlap go.
void Delivery::forget_strangers(NodeId node) {
  auto& strangers = progress_.strangers;
  auto first = strangers.lower_bound(node.first_cell());
  if (first != strangers.begin() && std::prev(first)->second.node.last_cell().key >= node.first_cell().key)
    --first;
  strangers.erase(first, strangers.upper_bound(node.last_cell()));
}

bool Delivery::has_stranger(Stranger::State state) const {
  return std::ranges::any_of(progress_.strangers,
                             [&](const auto& entry) { return entry.second.state == state; });
}

}  // namespace cbc::core
