#pragma once

#include <map>
#include <optional>
#include <span>
#include <vector>

#include "cbc/base/cell_set.hpp"
#include "cbc/base/identity.hpp"
#include "cbc/base/result.hpp"

namespace cbc::sim {

using NodeIndex = std::uint32_t;

struct Cell {
  CellId id;
  TrackingArea area;
  NodeId node;
  bool operator==(const Cell&) const = default;
};

/// A base station. Its cells are those from `first` up to, but without, `end`.
struct Node {
  NodeId id;
  CellIndex first = 0;
  CellIndex end = 0;
};

/// The cells and base stations of a simulated network, of any radio, in the order of their identities.
/// Its indices are its own: they say nothing about a CBC's cell table.
class Topology {
 public:
  /// Fails for a cell that is given in two ways, and for nodes whose identities overlap.
  static Result<Topology> create(std::vector<Cell> cells);

  const std::vector<Cell>& cells() const { return cells_; }
  const std::vector<Node>& nodes() const { return nodes_; }
  /// The nodes that have a cell in each area, ascending.
  const std::map<TrackingArea, std::vector<NodeIndex>>& areas() const { return areas_; }

  std::optional<CellIndex> find(CellId cell) const;
  std::optional<NodeIndex> find(NodeId node) const;
  NodeIndex node_of(CellIndex cell) const { return node_of_[cell]; }

  CellSet all() const { return CellSet::range(0, static_cast<CellIndex>(cells_.size())); }
  CellSet cells_of(NodeIndex node) const { return CellSet::range(nodes_[node].first, nodes_[node].end); }
  /// These two pass over what does not exist.
  CellSet select(std::span<const CellId> cells) const;
  CellSet select(std::span<const TrackingArea> areas) const;
  std::vector<CellId> identities(const CellSet& cells) const;

 private:
  std::vector<Cell> cells_;
  std::vector<Node> nodes_;
  std::vector<NodeIndex> node_of_;
  std::map<TrackingArea, std::vector<NodeIndex>> areas_;
};

}  // namespace cbc::sim
