#pragma once

#include "cbc/core/settings.hpp"
#include "cbc/sim/peer.hpp"
#include "dice.hpp"

namespace cbc::simulation {

/// Four tracking areas of three nodes of three cells: all LTE, all NR, or two areas of each.
struct Layout {
  static constexpr CellIndex kCells = 36;

  explicit Layout(Dice& dice);

  /// In the order of the core's table.
  std::vector<sim::Cell> cells;
  core::Settings settings;
  /// One for each peer of `settings`.
  std::vector<sim::PeerSettings> peers;
};

}  // namespace cbc::simulation
