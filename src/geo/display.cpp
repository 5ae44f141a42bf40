#include "cbc/geo/display.hpp"

#include "earth.hpp"
#include "geos.hpp"
#include "region.hpp"

namespace cbc::geo {
namespace {

/// The sides of the box beyond which the point lies, a bit for each.
unsigned sides_beyond(const Box& box, Point point) {
  return (point.lat < box.south ? 1U : 0U) | (point.lat > box.north ? 2U : 0U) |
         (point.lon < box.west ? 4U : 0U) | (point.lon > box.east ? 8U : 0U);
}

/// Without the vertices whose loss shows only outside the box, or hardly at all.
Ring thinned(const Ring& ring, const Box& box, double least_step) {
  Ring kept{ring.front()};
  for (std::size_t i = 1; i + 1 < ring.size(); ++i) {
    const Point last = kept.back();
    const Point point = ring[i];
    const Point next = ring[i + 1];
    const bool unseen = (sides_beyond(box, last) & sides_beyond(box, point) & sides_beyond(box, next)) != 0;
    const bool close = std::abs(point.lat - last.lat) + std::abs(point.lon - last.lon) < least_step;
    // A long edge would be taken to go the other way round the globe.
    if (!(unseen || close) || std::abs(next.lon - last.lon) > 90) kept.push_back(point);
  }
  kept.push_back(ring.back());
  return kept;
}

/// As a line, since GEOS would repair or drop a polygon that crosses itself.
Ring douglas_peucker(Ring ring, double tolerance) {
  GEOSContextHandle_t context = geos::context();
  auto size = static_cast<unsigned>(ring.size());
  GEOSCoordSequence* points = GEOSCoordSeq_create_r(context, size, 2);
  if (points == nullptr) return ring;
  for (unsigned i = 0; i < size; ++i) GEOSCoordSeq_setXY_r(context, points, i, ring[i].lon, ring[i].lat);
  const geos::Geometry line(GEOSGeom_createLineString_r(context, points));
  const geos::Geometry simple(line ? GEOSSimplify_r(context, line.get(), tolerance) : nullptr);
  const GEOSCoordSequence* left = simple ? GEOSGeom_getCoordSeq_r(context, simple.get()) : nullptr;
  if (left == nullptr || GEOSCoordSeq_getSize_r(context, left, &size) == 0) return ring;
  ring.resize(size);
  for (unsigned i = 0; i < size; ++i) GEOSCoordSeq_getXY_r(context, left, i, &ring[i].lon, &ring[i].lat);
  return ring;
}

/// Empty if nothing of it shows.
Ring simplified_ring(const Ring& given, const Box& view, double tolerance) {
  if (given.size() < 3) return {};
  const Ring ring = unwrap(given);
  const Box own = bounds_of(ring);
  const double turn = turns_in(middle(view).lon - middle(own).lon);
  const Box near{view.south, view.west - turn, view.north, view.east - turn};
  if (!overlap(own, near) || std::max(own.north - own.south, own.east - own.west) < tolerance) return {};
  const double margin = std::max(near.north - near.south, near.east - near.west);
  const Box around{near.south - margin, near.west - margin, near.north + margin, near.east + margin};
  Ring simple = douglas_peucker(thinned(ring, around, tolerance / 2), tolerance / 2);
  return simple.size() < 4 ? Ring{} : simple;
}

}  // namespace

Box extent_of(const Polygon& polygon) { return bounds_of(unwrap(polygon.outer)); }

std::optional<Polygon> simplified(const Polygon& polygon, const Box& view, double tolerance) {
  Polygon simple{simplified_ring(polygon.outer, view, tolerance)};
  if (simple.outer.empty()) return std::nullopt;
  for (const Ring& hole : polygon.holes) {
    if (Ring ring = simplified_ring(hole, view, tolerance); !ring.empty())
      simple.holes.push_back(std::move(ring));
  }
  return simple;
}

}  // namespace cbc::geo
