#include "layout.hpp"

#include <span>

#include "cbc/base/place.hpp"

namespace cbc::simulation {
namespace {

constexpr Plmn kPlmn{1, 1, 2};
constexpr CellIndex kCellsPerArea = 9;

/// Each radio counts from 0, so the first areas of both have the same numbers for area, nodes and cells.
sim::Cell make_cell(Radio radio, std::uint32_t index) {
  const std::uint32_t area = index / kCellsPerArea;
  if (has_location_areas(radio)) {
    const CellId id = Place{kPlmn, 1 + area, 100 + index}.identity(radio).value();
    return {id, TrackingArea(kPlmn, 1 + area, radio), NodeId(id, cell_bits(radio))};
  }
  const int bits = radio == Radio::lte ? 20 : std::array{28, 32, 24, 22}.at(area);
  const int spare = std::max(8, cell_bits(radio) - bits);
  const CellId id(kPlmn, (std::uint64_t{100 + index / 3} << spare) + index % 3, radio);
  return {id, TrackingArea(kPlmn, 1 + area, radio), NodeId(id, bits)};
}

}  // namespace

Layout::Layout(Dice& dice, Radios radios) {
  const CellIndex of_first = std::array<CellIndex, 6>{kCells, kCells, 18, 18, 18, 0}.at(dice.below(6));
  for (CellIndex index = 0; index < kCells; ++index)
    cells.push_back(index < of_first ? make_cell(radios[0], index) : make_cell(radios[1], index - of_first));

  const std::size_t most = std::array<std::size_t, 3>{65535, 9, 4}.at(dice.below(3));
  const auto add = [&](const char* name, const char* pool, std::size_t first, std::size_t last) {
    const TrackingAreaRange areas{cells[first * kCellsPerArea].area, cells[last * kCellsPerArea].area};
    settings.peers.push_back({name, pool, {areas}, most});
    peers.push_back({.name = name,
                     .areas = {areas},
                     .traits = {.cells_per_indication = dice.percent(50) ? 4U : 1000U,
                                .indication_delay = dice.millis(300),
                                .routes_by_node = dice.percent(70),
                                .aggregates = dice.percent(50)},
                     .radio = areas.first.radio()});
  };
  add("a1", "a", 0, 1);
  if (has_location_areas(radios[0])) {
    if (dice.percent(25)) add("a2", "a", 0, 1);
    add("b", "b", 2, 2);
    add("c", "c", 3, 3);
    // The core cannot tell which of the two has which cell.
    if (dice.percent(40)) {
      for (core::PeerSettings& peer : std::span(settings.peers).last(2))
        peer.areas = {{cells[2 * kCellsPerArea].area, cells.back().area}};
    }
    for (sim::PeerSettings& peer : peers) peer.traits.cell_form = static_cast<sim::CellForm>(dice.below(3));
  } else {
    add("a2", "a", 0, 1);
    add("b1", "b", 2, 3);
    const bool mixed = cells.front().id.radio() != cells.back().id.radio();
    if (mixed && dice.percent(50)) add("b2", "b", 2, 3);
    // A pool that overlaps others.
    if (dice.percent(25)) add("c", "c", mixed ? 2 : 1, 2);
  }
  // A long delay makes crashes that lose progress common.
  if (dice.percent(30)) settings.save_delay = Millis{500};
  if (dice.percent(50)) settings.finished_in_memory = 0;
}

}  // namespace cbc::simulation
