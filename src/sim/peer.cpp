#include "cbc/sim/peer.hpp"

#include <algorithm>

namespace cbc::sim {
namespace {

void sort_unique(std::vector<NodeIndex>& nodes) {
  std::ranges::sort(nodes);
  nodes.erase(std::unique(nodes.begin(), nodes.end()), nodes.end());
}

}  // namespace

Peer::Peer(PeerSettings settings, Ran& ran) : settings_(std::move(settings)), ran_(ran) {
  for (const auto& [area, nodes] : ran_.topology().areas()) {
    if (knows(area)) nodes_.insert(nodes_.end(), nodes.begin(), nodes.end());
  }
  sort_unique(nodes_);
}

bool Peer::serves(NodeIndex node) const { return std::ranges::binary_search(nodes_, node); }

Peer::Routing Peer::route(const std::vector<TrackingArea>& tais, const std::vector<NodeId>& named) const {
  Routing routing;
  if (!named.empty() && settings_.traits.routes_by_node) {
    for (const NodeId id : named) {
      if (const auto node = ran_.topology().find(id); node && serves(*node)) routing.nodes.push_back(*node);
    }
  } else if (tais.empty()) {
    return {nodes_};
  } else {
    for (const TrackingArea area : tais) {
      if (knows(area) && std::ranges::count(settings_.traits.unknown_tais, area) == 0) {
        const auto& members = ran_.topology().areas().at(area);
        routing.nodes.insert(routing.nodes.end(), members.begin(), members.end());
      } else {
        routing.unknown_tais.push_back(area);
      }
    }
  }
  sort_unique(routing.nodes);
  return routing;
}

Answering Peer::next_answering(core::Procedure procedure) {
  if (answering_.procedure.value_or(procedure) != procedure) return {};
  Answering how = answering_;
  if (how.times == 1) answering_ = {};
  if (how.times > 1) --answering_.times;
  return how;
}

void Peer::end_waiting_mode() {
  using enum Answering::Mode;
  const bool late = answering_.mode == stall || answering_.mode == lag;
  if (answering_.mode == hold || (late && answering_.delay == Millis(0))) answering_ = {};
}

bool Peer::knows(TrackingArea area) const {
  const auto covers = [&](const TrackingAreaRange& range) { return range.contains(area); };
  return area.radio() == settings_.radio && ran_.topology().areas().contains(area) &&
         (settings_.areas.empty() || std::ranges::any_of(settings_.areas, covers));
}

}  // namespace cbc::sim
