#pragma once

#include <span>
#include <vector>

#include "cbc/cells/table.hpp"
#include "cbc/core/alert.hpp"
#include "cbc/core/signals.hpp"

/// From sets of cells to the lists and counts of requests.
namespace cbc::core {

/// The time left, divided by the period and rounded up. 0 is "until stopped", which ETWS cannot ask for.
std::uint16_t number_of_broadcasts(const Broadcast& broadcast, WallTime now);

/// Parts of at most `limit` cells, cut on the borders of tracking areas, else on those of nodes. Pseudo cells
/// ride in the last one.
std::vector<CellSet> split(const CellSet& cells, const cells::Table& table, std::size_t limit);

/// Adds the cells to the request's list, and their tracking areas to its other one.
void address(Request& request, const CellSet& cells, const cells::Table& table);

/// Sorts, and drops repeats.
void normalise(std::vector<TrackingArea>& areas);

/// Ascending.
std::vector<TrackingArea> areas_of(const CellSet& cells, const cells::Table& table);

CellSet cells_in(std::span<const TrackingArea> areas, const cells::Table& table);

/// The nodes of those cells that the table does not hold.
std::vector<NodeId> unknown_nodes(const std::vector<CellId>& ids, const cells::Table& table);

}  // namespace cbc::core
