#include "network.hpp"

#include <algorithm>

namespace cbc::core {

bool Pool::serves(TrackingArea area) const {
  return std::ranges::any_of(areas, [&](const auto& range) { return range.contains(area); });
}

Network::Network(Settings configured, std::shared_ptr<const cells::Table> table, NetworkRecord record)
    : settings(std::move(configured)), learned(std::move(record)) {
  for (const PeerSettings& peer : settings.peers) {
    auto pool = std::ranges::find(pools, peer.pool, &Pool::name);
    if (pool == pools.end()) pool = pools.insert(pool, Pool{.name = peer.pool, .radio = peer.radio()});
    pool->members.push_back(peers.size());
    if (pool->answers_for_cells()) controllers_.insert(peer.name);
    for (const auto& range : peer.areas) {
      if (std::ranges::find(pool->areas, range) == pool->areas.end()) pool->areas.push_back(range);
    }
    peers.push_back({peer.name, static_cast<std::size_t>(pool - pools.begin()), peer.max_cells_per_request});
  }
  use_table(std::move(table));
}

void Network::use_table(std::shared_ptr<const cells::Table> table) {
  table_ = std::move(table);
  finders_.clear();
  routed_.clear();
  homed_.clear();
  const auto homes = std::exchange(learned.homes, {});
  for (Pool& pool : pools) {
    pool.cells = table_->cells_in(pool.areas) | (pool.needs_lists() ? CellSet{} : everywhere());
    routed_ |= pool.cells;
    if (const auto home = homes.find(pool.name); home != homes.end())
      homed_ |= learned.homes[pool.name] = home->second & pool.cells;
  }
  for (std::size_t radio = 0; radio < kRadioCount; ++radio)
    by_radio_[radio] = table_->cells_in(std::array{every_area(static_cast<Radio>(radio))});
  controlled_ = cells_of(Radio::umts) | cells_of(Radio::gsm);
}

CellSet Network::foreign_to(std::size_t pool) const {
  if (!pools[pool].answers_for_cells()) return {};
  const auto home = learned.homes.find(pools[pool].name);
  return home == learned.homes.end() ? homed_ : homed_ - home->second;
}

const PlaceFinder& Network::finder(std::size_t pool) const {
  if (const auto known = finders_.find(pool); known != finders_.end()) return known->second;
  std::vector<CellId> served;
  std::vector<TrackingArea> areas;
  table_->list(pools[pool].cells - everywhere(), served, areas);
  return finders_.emplace(pool, PlaceFinder(std::move(served))).first->second;
}

bool Network::note_home(std::size_t pool, const CellSet& cells) {
  CellSet& own = learned.homes[pools[pool].name];
  const CellSet added = (cells & pools[pool].cells) - own;
  if (added.empty()) return false;
  if (homed_.intersects(added)) {
    for (auto& [name, home] : learned.homes) home -= added;
  }
  own |= added;
  homed_ |= added;
  return true;
}

bool Network::note_up(const CellSet& cells) {
  if (!learned.down.intersects(cells)) return false;
  learned.down -= cells;
  learned.causes.forget(cells);
  return true;
}

void Network::count(const CellStates& cells, RadioCounts& counts) const {
  const bool mixed = std::ranges::count(by_radio_, false, &CellSet::empty) > 1;
  for (std::size_t radio = 0; radio < kRadioCount; ++radio) {
    if (by_radio_[radio].empty()) continue;
    for (std::size_t state = 0; state < kCellStateCount; ++state) {
      const CellSet& all = cells.by_state[state];
      counts[radio][state] += mixed ? (all & by_radio_[radio]).size() : all.size();
    }
  }
}

bool Network::is_reachable(std::size_t pool) const {
  return std::ranges::any_of(pools[pool].members,
                             [&](std::size_t peer) { return peers[peer].state != Peer::State::down; });
}

std::optional<std::size_t> Network::first_up(std::size_t pool) const {
  for (const std::size_t peer : pools[pool].members) {
    if (peers[peer].state == Peer::State::up) return peer;
  }
  return std::nullopt;
}

bool Network::reports(const std::string& peer, Procedure procedure) const {
  return controllers_.contains(peer) ||
         (settings.indications && learned.reporting[index_of(procedure)].contains(peer));
}

}  // namespace cbc::core
