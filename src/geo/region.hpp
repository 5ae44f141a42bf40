#pragma once

#include <optional>
#include <vector>

#include "earth.hpp"
#include "winding.hpp"

namespace cbc::geo {

/// The ring, closed and in one piece in the plane: longitudes run on beyond 180, and a ring that goes round
/// the globe is closed over the nearer pole. It must have a vertex.
Ring unwrap(const Ring& ring);

Box bounds_of(const Ring& ring);

/// A polygon that has passed `check`, made ready for many questions from one thread.
class Region {
 public:
  explicit Region(const Polygon& polygon);

  /// The border. All of it belongs to the region, also where it encloses nothing.
  const std::vector<Edge>& edges() const { return edges_; }
  /// Holds the region, give or take a whole turn.
  const Box& bounds() const { return bounds_; }
  /// On the border, either answer may come.
  bool contains(Point point);

 private:
  class Loop {
   public:
    explicit Loop(const Ring& ring) : ring_(unwrap(ring)), bounds_(bounds_of(ring_)) {}
    const Ring& ring() const { return ring_; }
    bool contains(Point point);

   private:
    Ring ring_;
    Box bounds_;
    /// Made for the first point that needs it.
    std::optional<Winding> winding_;
  };

  void add(const Ring& ring);

  /// The outer one first.
  std::vector<Loop> loops_;
  std::vector<Edge> edges_;
  Box bounds_;
};

}  // namespace cbc::geo
