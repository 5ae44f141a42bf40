#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "cbc/geo/index.hpp"
#include "cbc/geo/shape.hpp"

/// Metres on the ellipsoid, and boxes and edges in the plane of latitude and longitude.
namespace cbc::geo {

inline constexpr double kDegree = std::numbers::pi / 180;
inline constexpr double kMeanRadius = 6'371'008.8;
/// Boxes and edges keep their middle within 180 degrees, so these shifts bring any two together.
inline constexpr std::array<double, 3> kTurns{0, -360, 360};

/// Metres from a centre.
struct Offset {
  double east = 0;
  double north = 0;
  double length() const { return std::sqrt(east * east + north * north); }
};

/// The azimuthal equidistant projection around a centre: distance and bearing from there are true.
class Frame {
 public:
  explicit Frame(Point centre);
  Offset project(Point point) const;
  Point unproject(Offset offset) const;
  double sin_lat() const { return sin_lat_; }
  double cos_lat() const { return cos_lat_; }

 private:
  Point on_sphere(Offset offset) const;

  double lon_;
  double sin_lat_;
  double cos_lat_;
};

struct Edge {
  Point a;
  Point b;
};

/// The whole turns, in degrees, to take from `lon` to bring it within 180.
inline double turns_in(double lon) { return std::abs(lon) <= 180 ? 0 : 360 * std::round(lon / 360); }

/// Positive where `point` is to the left of the edge.
inline double side_of(const Edge& edge, Point point) {
  return (edge.b.lon - edge.a.lon) * (point.lat - edge.a.lat) -
         (edge.b.lat - edge.a.lat) * (point.lon - edge.a.lon);
}

inline Box box_of(Point point) { return {point.lat, point.lon, point.lat, point.lon}; }
inline Box join(const Box& a, const Box& b) {
  return {std::min(a.south, b.south), std::min(a.west, b.west), std::max(a.north, b.north),
          std::max(a.east, b.east)};
}
inline Box box_of(const Edge& edge) { return join(box_of(edge.a), box_of(edge.b)); }
inline Point middle(const Box& box) { return {(box.south + box.north) / 2, (box.west + box.east) / 2}; }

/// Holds every point within `radius_m` of `centre`.
Box box_around(Point centre, double radius_m);
/// No straight line in the box is longer.
double diagonal_m(const Box& box);

/// The metres in a degree of longitude and of latitude.
Offset degree_lengths(double sin_lat, double cos_lat);

inline bool overlap(const Box& a, const Box& b) {
  return a.south <= b.north && a.north >= b.south && std::ranges::any_of(kTurns, [&](double turn) {
           return a.west <= b.east + turn && a.east >= b.west + turn;
         });
}

inline bool holds(const Box& outer, const Box& inner) {
  return outer.south <= inner.south && outer.west <= inner.west && outer.north >= inner.north &&
         outer.east >= inner.east;
}

inline bool meets(const Edge& edge, const Box& box) {
  const Box own = box_of(edge);
  if (own.south > box.north || own.north < box.south) return false;
  for (const double turn : kTurns) {
    const Box moved{box.south, box.west + turn, box.north, box.east + turn};
    if (own.west > moved.east || own.east < moved.west) continue;
    const double spread =
        (own.east - own.west) * (box.north - box.south) + (own.north - own.south) * (box.east - box.west);
    // The corners lie on both sides of the line. The margin keeps rounding on the side of meeting.
    if (std::abs(side_of(edge, middle(moved))) <= spread / 2 + 1e-11) return true;
  }
  return false;
}

}  // namespace cbc::geo
