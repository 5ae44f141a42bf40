#pragma once

#include <deque>
#include <vector>

#include "cbc/sim/amf.hpp"
#include "cbc/sim/controller.hpp"
#include "cbc/sim/mme.hpp"
#include "cbc/sim/ran.hpp"

namespace cbc::sim {

/// The radio network with the core nodes in front of it. Whoever drives it owns the links and the clock.
class Network {
 public:
  Network(Topology topology, const std::vector<PeerSettings>& peers);
  Network(const Network&) = delete;
  Network& operator=(const Network&) = delete;

  Ran& ran() { return ran_; }
  /// All in the order of their settings.
  const std::vector<Peer*>& peers() { return peers_; }
  std::deque<Mme>& mmes() { return mmes_; }
  std::deque<Amf>& amfs() { return amfs_; }

  /// Like the calls of `Ran`, and every peer of the cells' nodes tells of it.
  /// A node that is out of reach cannot tell of a failure; a restart brings it back in reach.
  void fail(const CellSet& cells, SteadyTime now);
  void restart(const CellSet& cells, SteadyTime now, bool keep_data = false);

 private:
  using Relay = void (Peer::*)(const Outage&, SteadyTime);
  void tell(Relay relay, const CellSet& cells, bool data_kept, SteadyTime now);

  Ran ran_;
  std::deque<Mme> mmes_;
  std::deque<Amf> amfs_;
  std::vector<std::unique_ptr<Controller>> controllers_;
  std::vector<Peer*> peers_;
};

}  // namespace cbc::sim
