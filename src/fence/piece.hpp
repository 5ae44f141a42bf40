#pragma once

#include <optional>
#include <vector>

#include "cbc/fence/fence.hpp"
#include "geo/earth.hpp"

/// The steps from an area to its fence. None of them ever gives up ground.
namespace cbc::fence {

/// Of latitude and of longitude, in 22 bits.
inline constexpr double kSteps = 1 << 22;
inline constexpr double kRadiusStep = 1000.0 / 64;
inline constexpr double kMaxRadius = ((1 << 20) - 1) * kRadiusStep;

/// In steps of the coding, east and north. `x` runs on across the antimeridian.
struct Xy {
  double x = 0;
  double y = 0;
  bool operator==(const Xy&) const = default;
};
using Path = std::vector<Xy>;

inline Xy to_grid(geo::Point point) {
  return {(point.lon + 180) / 360 * kSteps, (point.lat + 90) / 180 * kSteps};
}
inline geo::Point to_degrees(Xy at) { return {at.y / kSteps * 180 - 90, at.x / kSteps * 360 - 180}; }

/// Twice the triangle's area; positive where it runs anticlockwise.
inline double turn(Xy a, Xy b, Xy c) { return (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x); }
/// Whether each segment has the ends of the other on both its sides.
inline bool cross(Xy a, Xy b, Xy c, Xy d) {
  return turn(a, b, c) * turn(a, b, d) < 0 && turn(c, d, a) * turn(c, d, b) < 0;
}

/// One shape of the fence.
struct Piece {
  /// Open, simple and anticlockwise, and farther from the area than rounding can move it.
  Path ring;
  /// If set, this is sent, and `ring` lies around it. The radius is on the handset's sphere.
  std::optional<geo::Circle> circle;
};

// coding.cpp

/// Whether the pieces keep the limits, once no ring has more than `vertices`.
bool fits(std::span<const Piece> pieces, Limits limits, std::size_t vertices = SIZE_MAX);
/// Whether so many rings of so many vertices do.
bool has_room(std::size_t rings, std::size_t vertices, Limits limits);

// circle.cpp

/// Holds, as a handset measures, what `circle` holds on the ellipsoid.
geo::Circle on_sphere(const geo::Circle& circle);
geo::Circle circle_around(const geo::Circle& a, const geo::Circle& b);
geo::Circle circle_around(const Path& path);
/// A ring around the circle, within half a turn of the longitude `near`.
Path ring_around(const geo::Circle& circle, double near);
/// With a centre that the coding keeps, and the radius that makes up for the move.
geo::Circle snapped(const geo::Circle& circle);

// outline.cpp

geo::Box box_of(const Path& path);
/// A `Piece::ring` around all that `closed` winds around, made from at most `vertices` of it. Empty on
/// failure.
Path outline(const Path& closed, std::size_t vertices, bool& simplified);
/// The convex hull, closed unless it is a line. There must be a point.
Path hull(Path points);
/// In steps; 0 where the rings overlap.
double gap(const Path& a, const Path& b);
/// One ring around both, with a corridor where they are nearest. Empty on failure.
Path joined(const Path& a, const Path& b);

// merge.cpp

/// Joins rings that overlap, and then the nearest pieces until the limits leave room for each.
void merge(std::vector<Piece>& pieces, Limits limits);

// reduce.cpp

/// Takes out vertices, each time adding the least area, until the pieces keep the limits.
void reduce(std::vector<Piece>& pieces, Limits limits);

}  // namespace cbc::fence
