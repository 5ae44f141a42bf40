#include "cbc/sim/network.hpp"

#include <algorithm>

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
    } else {
      peers_.push_back(&mmes_.emplace_back(settings, ran_));
    }
  }
}

void Network::fail(const CellSet& cells, SteadyTime now) {
  ran_.fail(cells, now);
  for (const auto& [node, outage] : outages(cells, ran_.topology())) {
    if (ran_.state(node) == NodeState::unreachable) continue;
    for (Peer* peer : peers_) {
      if (peer->serves(node)) peer->relay_failure(outage, now);
    }
  }
}

void Network::restart(const CellSet& cells, SteadyTime now) {
  ran_.restart(cells, now);
  for (const auto& [node, outage] : outages(cells, ran_.topology())) {
    if (ran_.state(node) == NodeState::unreachable) ran_.set_state(node, NodeState::normal, now);
    for (Peer* peer : peers_) {
      if (peer->serves(node)) peer->relay_restart(outage, now);
    }
  }
}

}  // namespace cbc::sim
