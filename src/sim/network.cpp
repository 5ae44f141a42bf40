#include "cbc/sim/network.hpp"

#include <algorithm>

namespace cbc::sim {
namespace {

/// Cells of one eNB, no more than an indication holds.
struct Batch {
  NodeIndex node = 0;
  std::vector<CellId> cells;
  std::vector<TrackingArea> areas;
};

std::vector<Batch> batches(const CellSet& cells, const Topology& topology) {
  std::vector<Batch> all;
  for (const CellIndex index : cells.to_vector()) {
    const NodeIndex node = topology.node_of(index);
    if (all.empty() || all.back().node != node || all.back().cells.size() == sbcap::kMaxEnbListSize)
      all.push_back({node});
    const Cell& cell = topology.cells()[index];
    all.back().cells.push_back(cell.id);
    if (std::ranges::count(all.back().areas, cell.area) == 0) all.back().areas.push_back(cell.area);
  }
  return all;
}

}  // namespace

Network::Network(Topology topology, const std::vector<MmeSettings>& mmes) : ran_(std::move(topology)) {
  mmes_.reserve(mmes.size());
  for (const MmeSettings& settings : mmes) mmes_.emplace_back(settings, ran_);
}

void Network::fail(const CellSet& cells, SteadyTime now) {
  ran_.fail(cells, now);
  for (const Batch& batch : batches(cells, ran_.topology())) {
    if (ran_.state(batch.node) == NodeState::unreachable) continue;
    relay(batch.node, sbcap::FailureIndication{batch.cells, ran_.topology().nodes()[batch.node].id}, now);
  }
}

void Network::restart(const CellSet& cells, SteadyTime now) {
  ran_.restart(cells, now);
  for (const Batch& batch : batches(cells, ran_.topology())) {
    if (ran_.state(batch.node) == NodeState::unreachable) ran_.set_state(batch.node, NodeState::normal, now);
    const NodeId enb = ran_.topology().nodes()[batch.node].id;
    relay(batch.node, sbcap::RestartIndication{batch.cells, enb, batch.areas}, now);
  }
}

void Network::relay(NodeIndex node, const sbcap::Message& indication, SteadyTime now) {
  for (Mme& mme : mmes_) {
    if (mme.serves(node)) mme.relay(indication, now);
  }
}

}  // namespace cbc::sim
