#pragma once

#include <vector>

#include "cbc/sim/mme.hpp"
#include "cbc/sim/ran.hpp"

namespace cbc::sim {

/// The radio network with the core nodes in front of it. Whoever drives it owns the links and the clock.
class Network {
 public:
  Network(Topology topology, const std::vector<MmeSettings>& mmes);
  Network(const Network&) = delete;
  Network& operator=(const Network&) = delete;

  Ran& ran() { return ran_; }
  std::vector<Mme>& mmes() { return mmes_; }

  /// Like the calls of `Ran`, and every MME of the cells' eNBs relays a PWS Failure or Restart Indication.
  /// An eNB that is out of reach cannot tell of a failure; a restart brings it back in reach.
  void fail(const CellSet& cells, SteadyTime now);
  void restart(const CellSet& cells, SteadyTime now);

 private:
  void relay(NodeIndex node, const sbcap::Message& indication, SteadyTime now);

  Ran ran_;
  std::vector<Mme> mmes_;
};

}  // namespace cbc::sim
