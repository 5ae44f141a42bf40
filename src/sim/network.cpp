#include "cbc/sim/network.hpp"

#include <algorithm>

#include "cbc/cbsp/codec.hpp"

namespace cbc::sim {
namespace {

/// In SBc-AP and NGAP alike.
constexpr std::size_t kMaxCellsPerOutage = 256;

std::vector<std::pair<NodeIndex, Outage>> outages(const CellSet& cells, const Topology& topology) {
  std::vector<std::pair<NodeIndex, Outage>> all;
  for (const CellIndex index : cells.to_vector()) {
    const NodeIndex node = topology.node_of(index);
    const Cell& cell = topology.cells()[index];
    if (all.empty() || all.back().first != node || all.back().second.cells.size() == kMaxCellsPerOutage)
      all.emplace_back(node, Outage{cell.node});
    Outage& outage = all.back().second;
    outage.cells.push_back(cell.id);
    if (std::ranges::count(outage.areas, cell.area) == 0) outage.areas.push_back(cell.area);
  }
  return all;
}

}  // namespace

Network::Network(Topology topology, const std::vector<PeerSettings>& peers) : ran_(std::move(topology)) {
  for (const PeerSettings& settings : peers) {
    if (settings.radio == Radio::nr) {
      peers_.push_back(&amfs_.emplace_back(settings, ran_));
    } else if (has_location_areas(settings.radio)) {
      peers_.push_back(controllers_.emplace_back(Controller::make(settings, ran_)).get());
    } else {
      peers_.push_back(&mmes_.emplace_back(settings, ran_));
    }
  }
}

void Network::fail(const CellSet& cells, SteadyTime now) {
  ran_.fail(cells, now);
  tell(&Peer::relay_failure, cells, false, now);
}

void Network::restart(const CellSet& cells, SteadyTime now, bool keep_data) {
  ran_.restart(cells, now, keep_data);
  for (const CellIndex cell : cells.to_vector()) {
    const NodeIndex node = ran_.topology().node_of(cell);
    if (ran_.state(node) == NodeState::unreachable) ran_.set_state(node, NodeState::normal, now);
  }
  tell(&Peer::relay_restart, cells, keep_data, now);
}

void Network::tell(Relay relay, const CellSet& cells, bool data_kept, SteadyTime now) {
  const auto all = outages(cells, ran_.topology());
  for (Peer* peer : peers_) {
    // A BSC or an RNC names many cells in one message.
    Outage joined{.data_kept = data_kept};
    for (const auto& [node, outage] : all) {
      if (ran_.state(node) == NodeState::unreachable || !peer->serves(node)) continue;
      if (!has_location_areas(outage.node.radio())) {
        (peer->*relay)(outage, now);
        continue;
      }
      joined.cells.push_back(outage.cells.front());
      if (joined.cells.size() < cbsp::kMaxCells) continue;
      (peer->*relay)(joined, now);
      joined.cells.clear();
    }
    if (!joined.cells.empty()) (peer->*relay)(joined, now);
  }
}

}  // namespace cbc::sim
