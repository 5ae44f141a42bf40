#pragma once

#include <array>

#include "cbc/core/settings.hpp"
#include "cbc/sim/peer.hpp"
#include "dice.hpp"

namespace cbc::simulation {

/// Two radios, of which a network has either or both.
using Radios = std::array<Radio, 2>;

/// Four areas of three sites of three cells: all of one radio, or two areas of each.
struct Layout {
  static constexpr CellIndex kCells = 36;

  Layout(Dice& dice, Radios radios);

  /// In the order of the core's table.
  std::vector<sim::Cell> cells;
  core::Settings settings;
  /// One for each peer of `settings`.
  std::vector<sim::PeerSettings> peers;
};

}  // namespace cbc::simulation
