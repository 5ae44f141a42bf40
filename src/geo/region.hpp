#pragma once

#include <vector>

#include "earth.hpp"
#include "geos.hpp"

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
  /// On the border, either answer may come.
  bool contains(Point point);

 private:
  class Loop {
   public:
    explicit Loop(const Ring& ring) : ring_(unwrap(ring)), bounds_(bounds_of(ring_)) {}
    const Ring& ring() const { return ring_; }
    bool contains(Point point);

   private:
    void prepare();
    bool encloses(Point point) const;
    int winding_number(Point point) const;

    Ring ring_;
    Box bounds_;
    /// The bounds of each run of edges; empty until prepared.
    std::vector<Box> runs_;
    /// Both null where GEOS finds the ring invalid.
    geos::Geometry geometry_;
    geos::Prepared prepared_;
  };

  void add(const Ring& ring);

  /// The outer one first.
  std::vector<Loop> loops_;
  std::vector<Edge> edges_;
};

}  // namespace cbc::geo
