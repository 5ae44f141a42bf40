#pragma once

#include <span>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "cbc/base/result.hpp"

/// Shapes on the WGS 84 ellipsoid (target cbc::geo).
namespace cbc::geo {

/// Degrees.
struct Point {
  double lat = 0;
  double lon = 0;
  bool operator==(const Point&) const = default;
};

/// Edges are straight in latitude and longitude, and take the short way round the globe. A ring need not be
/// closed or simple, and may run in either direction: all that it winds around is inside.
using Ring = std::vector<Point>;

struct Polygon {
  Ring outer;
  std::vector<Ring> holes;
  bool operator==(const Polygon&) const = default;
};

struct Circle {
  Point centre;
  double radius_m = 0;
  bool operator==(const Circle&) const = default;
};

using Shape = std::variant<Polygon, Circle>;

/// The part of a disc within half of `beamwidth` on either side of `azimuth`, which is in degrees clockwise
/// from north. A beamwidth of 360 is the whole disc.
struct Sector {
  Point centre;
  double radius_m = 0;
  double azimuth = 0;
  double beamwidth = 360;
  bool operator==(const Sector&) const = default;
};

/// The most vertices that one polygon may have, with its holes.
inline constexpr std::size_t kMaxVertices = 200'000;

/// Fails with `bad_area` and the reason, unless the shape can be used.
Result<> check(const Shape& shape);

double distance_m(Point from, Point to);
/// Where one gets by setting out at `bearing`, in degrees clockwise from north.
Point destination(Point from, double bearing, double metres);

/// A polygon that follows the sector's arc, for display.
Polygon outline(const Sector& sector);

/// A GeoJSON Polygon for one shape, a MultiPolygon for several, and empty text for none. Circles become
/// polygons. A ring that crosses the antimeridian stays in one piece, with longitudes beyond 180.
std::string to_geojson(std::span<const Shape> shapes);

/// A WKT POLYGON or MULTIPOLYGON, longitude first. Fails with `bad_area`.
Result<std::vector<Polygon>> parse_wkt(std::string_view text);
std::string to_wkt(std::span<const Polygon> polygons);

}  // namespace cbc::geo
