#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <variant>
#include <vector>

#include "cbc/base/cell_set.hpp"
#include "cbc/geo/shape.hpp"

namespace cbc::geo {

using Coverage = std::variant<Sector, std::vector<Polygon>>;

/// Degrees. One that crosses the antimeridian has a longitude beyond 180.
struct Box {
  double south = 0;
  double west = 0;
  double north = 0;
  double east = 0;
};

/// A packed R-tree over numbered coverages. It is immutable, so any thread may search it.
class Index {
 public:
  using Item = CellIndex;
  /// The coverage of an item; its polygons must pass `check`. The index keeps no copy of it.
  using Source = std::function<Coverage(Item)>;

  Index(std::vector<Item> items, Source source);

  /// The items whose coverage touches one of the shapes. Fails with `bad_area`.
  Result<CellSet> touching(std::span<const Shape> shapes) const;

 private:
  struct Node {
    /// Holds a point of each part of each coverage below: inside an area, all of them touch it.
    Box anchors;
    /// Holds each coverage below: outside an area, none of them touches it.
    Box reach;
  };
  class Search;

  static Node node_of(const Coverage& coverage);

  Source source_;
  /// Along a Hilbert curve, so that each node stands for one stretch.
  std::vector<Item> items_;
  Item last_item_ = 0;
  CellSet all_;
  /// From the leaves up to the root.
  std::vector<std::vector<Node>> levels_;
};

}  // namespace cbc::geo
