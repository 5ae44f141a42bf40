#pragma once

#include <cstdint>
#include <vector>

#include "earth.hpp"

namespace cbc::geo {

/// Tells how often a closed ring winds around a point, by the edges that cross the way east from there.
///
/// A grid spares most of them. In each band of latitude, an edge that passes right through counts alike for
/// all points of a column that it does not enter, so those edges are summed beforehand. The ring need not be
/// simple, and its crossings, of which there can be billions, are never built.
class Winding {
 public:
  Winding(const Ring& ring, const Box& bounds);

  /// `ring` is the constructor's, and `point` lies within its bounds. On an edge, either answer may come.
  int around(const Ring& ring, Point point) const;

 private:
  std::size_t band_of(double lat) const;
  std::size_t column_of(double lon) const;
  /// Where a band lists the edges that end in it; its columns follow.
  std::size_t slot_of(std::size_t band) const { return band * (columns_ + 1); }
  /// Calls `list(slot)` for each slot that lists the edge, and `pass(band, westmost column)` for each band
  /// that it passes through.
  void trace(const Edge& edge, const auto& list, const auto& pass) const;

  Box bounds_;
  std::size_t bands_ = 1;
  std::size_t columns_ = 1;
  double bands_per_degree_ = 0;
  double columns_per_degree_ = 0;
  /// For each slot, where its edges start in `edges_`.
  std::vector<std::uint32_t> starts_;
  std::vector<std::uint32_t> edges_;
  /// For the slot of each column, the sum of the edges that pass east of it.
  std::vector<int> passing_;
};

}  // namespace cbc::geo
