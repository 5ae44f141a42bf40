#include <queue>

#include "geo/geos.hpp"
#include "piece.hpp"

namespace cbc::fence {
namespace {

using geo::geos::context;
using geo::geos::Geometry;

/// In steps. Rounding moves a vertex, and so an edge, by at most half a step's diagonal.
constexpr double kClearance = 0.75;
constexpr double kMargin = 1;
/// How far a corner may stand out, in steps and in widths. Cutting it off costs a vertex.
constexpr double kMitreSteps = 8;
constexpr double kMitreWidths = 1.2;
constexpr double kCorridor = 2;
/// GEOS builds every crossing, and a ring with more is a scribble that fills its hull.
constexpr std::size_t kMaxCrossings = 300;
constexpr std::size_t kMaxOverlaps = 4000;

GEOSCoordSequence* sequence_of(const Path& path, bool close) {
  const auto size = static_cast<unsigned>(path.size() + (close && path.front() != path.back() ? 1 : 0));
  auto* points = GEOSCoordSeq_create_r(context(), size, 2);
  for (unsigned i = 0; points != nullptr && i < size; ++i)
    GEOSCoordSeq_setXY_r(context(), points, i, path[i % path.size()].x, path[i % path.size()].y);
  return points;
}

Geometry line_of(const Path& path) {
  if (path.empty()) return nullptr;
  if (std::ranges::all_of(path, [&](Xy at) { return at == path.front(); }))
    return Geometry(GEOSGeom_createPointFromXY_r(context(), path.front().x, path.front().y));
  auto* points = sequence_of(path, false);
  return Geometry(points != nullptr ? GEOSGeom_createLineString_r(context(), points) : nullptr);
}

Geometry polygon_of(const Path& ring) {
  auto* points = ring.size() >= 3 ? sequence_of(ring, true) : nullptr;
  auto* shell = points != nullptr ? GEOSGeom_createLinearRing_r(context(), points) : nullptr;
  return Geometry(shell != nullptr ? GEOSGeom_createPolygon_r(context(), shell, nullptr, 0) : nullptr);
}

Path path_of(const GEOSCoordSequence* points) {
  unsigned size = 0;
  if (points == nullptr || GEOSCoordSeq_getSize_r(context(), points, &size) == 0) return {};
  Path path(size);
  for (unsigned i = 0; i < size; ++i) GEOSCoordSeq_getXY_r(context(), points, i, &path[i].x, &path[i].y);
  return path;
}

double area_of(const Path& ring) {
  double twice = 0;
  for (std::size_t i = 2; i < ring.size(); ++i) twice += turn(ring.front(), ring[i - 1], ring[i]);
  return twice / 2;
}

/// Open and anticlockwise; empty unless `geometry` is one polygon.
Path shell_of(const Geometry& geometry) {
  if (!geometry || GEOSGeomTypeId_r(context(), geometry.get()) != GEOS_POLYGON) return {};
  Path ring = path_of(GEOSGeom_getCoordSeq_r(context(), GEOSGetExteriorRing_r(context(), geometry.get())));
  if (!ring.empty()) ring.pop_back();
  if (area_of(ring) < 0) std::ranges::reverse(ring);
  return ring;
}

Geometry buffered(const Geometry& geometry, double width, int join = GEOSBUF_JOIN_MITRE) {
  if (!geometry) return nullptr;
  return Geometry(GEOSBufferWithStyle_r(context(), geometry.get(), width, 4, GEOSBUF_CAP_SQUARE, join,
                                        std::max(kMitreSteps / width, kMitreWidths)));
}

Geometry united(const Geometry& a, const Geometry& b) {
  return Geometry(a && b ? GEOSUnion_r(context(), a.get(), b.get()) : nullptr);
}

/// A path, and how far the one that it stands for strays from it.
struct Sketch {
  Path path;
  double error = 0;
};

struct Stretch {
  double squared_error = 0;
  std::size_t first = 0;
  std::size_t farthest = 0;
  std::size_t last = 0;
  bool operator<(const Stretch& other) const { return squared_error < other.squared_error; }
};

double squared_distance(Xy at, Xy from, Xy to) {
  const Xy way{to.x - from.x, to.y - from.y};
  const Xy own{at.x - from.x, at.y - from.y};
  const double length = std::max(way.x * way.x + way.y * way.y, 1e-12);
  const double along = std::clamp((own.x * way.x + own.y * way.y) / length, 0.0, 1.0);
  const Xy off{own.x - along * way.x, own.y - along * way.y};
  return off.x * off.x + off.y * off.y;
}

Stretch measure(const Path& path, std::size_t first, std::size_t last) {
  Stretch stretch{0, first, first, last};
  for (std::size_t i = first + 1; i < last; ++i) {
    const double squared = squared_distance(path[i], path[first], path[last]);
    if (squared > stretch.squared_error) stretch = {squared, first, i, last};
  }
  return stretch;
}

/// Douglas-Peucker up to a number of vertices, which bounds its time; that of GEOS takes only a tolerance.
Sketch sketch(const Path& path, std::size_t vertices) {
  if (path.size() <= vertices) return {path};
  std::vector<std::size_t> kept{0, path.size() - 1};
  std::priority_queue<Stretch> stretches;
  stretches.push(measure(path, 0, path.size() - 1));
  while (kept.size() < vertices && stretches.top().squared_error > 0.01) {
    const Stretch worst = stretches.top();
    stretches.pop();
    kept.push_back(worst.farthest);
    stretches.push(measure(path, worst.first, worst.farthest));
    stretches.push(measure(path, worst.farthest, worst.last));
  }
  std::ranges::sort(kept);
  Sketch result{.error = std::sqrt(stretches.top().squared_error)};
  for (const std::size_t index : kept) result.path.push_back(path[index]);
  return result;
}

/// Whether the widened edges would overlap so often that GEOS takes minutes over them.
bool is_crowded(const Sketch& inner) {
  const double reach = 2 * (inner.error + kMargin);
  const Path& path = inner.path;
  std::size_t near = 0;
  for (std::size_t i = 1; i < path.size() && near <= kMaxOverlaps; ++i) {
    const auto is_near = [&](Xy at) { return squared_distance(at, path[i - 1], path[i]) < reach * reach; };
    near += std::max<std::size_t>(std::ranges::count_if(path, is_near), 4) - 4;
  }
  return near > kMaxOverlaps;
}

Sketch sparse_sketch(const Path& path, std::size_t vertices) {
  Sketch result = sketch(path, vertices);
  while (is_crowded(result)) result = sketch(path, result.path.size() / 2);
  return result;
}

bool is_scribble(const Path& path) {
  std::size_t crossings = 0;
  for (std::size_t i = 1; i < path.size() && crossings <= kMaxCrossings; ++i) {
    for (std::size_t j = i + 2; j < path.size(); ++j)
      crossings += cross(path[i - 1], path[i], path[j - 1], path[j]) ? 1 : 0;
  }
  return crossings > kMaxCrossings;
}

/// A ring without holes that keeps this far from the sketch holds all that the original winds around.
/// GEOS buffers by heuristics, so its result is not taken on trust.
bool surrounds(const Path& ring, const Sketch& inner) {
  const Geometry polygon = polygon_of(ring);
  const Geometry line = line_of(inner.path);
  const Geometry start = line_of({inner.path.front()});
  if (!polygon || !line || !start) return false;
  double distance = 0;
  const auto* border = GEOSGetExteriorRing_r(context(), polygon.get());
  return GEOSIntersects_r(context(), polygon.get(), start.get()) == 1 &&
         GEOSDistanceIndexed_r(context(), border, line.get(), &distance) == 1 &&
         distance >= inner.error + kClearance;
}

Path widened(const Sketch& inner, bool& simplified) {
  if (inner.path.empty() || is_scribble(inner.path)) return {};
  Geometry geometry = polygon_of(inner.path);
  const bool simple = geometry && GEOSisValid_r(context(), geometry.get()) == 1;
  // The shell around a line takes in every lobe, and gives a flat ring a width.
  if (!simple) geometry = line_of(inner.path);
  simplified = simplified || !simple || inner.error > 0;
  // Mitres cost no vertices, but fail where a line doubles back.
  for (const int join : {GEOSBUF_JOIN_MITRE, GEOSBUF_JOIN_ROUND}) {
    Path ring = shell_of(buffered(geometry, inner.error * 1.06 + kMargin, join));
    if (surrounds(ring, inner)) return ring;
  }
  return {};
}

}  // namespace

geo::Box box_of(const Path& path) {
  geo::Box box = geo::box_of(to_degrees(path.front()));
  for (const Xy at : path) box = geo::join(box, geo::box_of(to_degrees(at)));
  return box;
}

// Andrew's monotone chain. The hull of GEOS 3.11 is too slow for the millions of points of many circles.
Path hull(Path points) {
  std::ranges::sort(points, [](Xy a, Xy b) { return a.x < b.x || (a.x == b.x && a.y < b.y); });
  Path ring;
  for (int half = 0; half < 2; ++half) {
    const std::size_t start = ring.size();
    for (const Xy at : points) {
      while (ring.size() >= start + 2 && turn(ring[ring.size() - 2], ring.back(), at) <= 0) ring.pop_back();
      ring.push_back(at);
    }
    if (half == 0) ring.pop_back();
    std::ranges::reverse(points);
  }
  if (ring.size() == 3) ring.pop_back();
  return ring;
}

Path outline(const Path& closed, std::size_t vertices, bool& simplified) {
  if (closed.empty()) return {};
  const Sketch own = sparse_sketch(closed, vertices);
  Path ring = widened(own, simplified);
  if (!ring.empty() && own.error == 0) return ring;
  // Where the border is so ragged that the sketch strays far, the hull cuts it back.
  simplified = true;
  Path convex = widened(sparse_sketch(hull(closed), vertices), simplified);
  if (ring.empty() || convex.empty()) return ring.empty() ? convex : ring;
  const Geometry one = polygon_of(ring);
  const Geometry other = polygon_of(convex);
  Path common =
      shell_of(Geometry(one && other ? GEOSIntersection_r(context(), one.get(), other.get()) : nullptr));
  return common.empty() ? ring : common;
}

double gap(const Path& a, const Path& b) {
  const Geometry one = polygon_of(a);
  const Geometry other = polygon_of(b);
  double distance = 0;
  const bool known = one && other && GEOSDistance_r(context(), one.get(), other.get(), &distance) == 1;
  return known ? distance : kSteps;
}

Path joined(const Path& a, const Path& b) {
  const Geometry one = polygon_of(a);
  const Geometry other = polygon_of(b);
  if (!one || !other) return {};
  const Geometry both = united(one, other);
  if (Path ring = shell_of(both); !ring.empty()) return ring;
  auto* nearest = GEOSNearestPoints_r(context(), one.get(), other.get());
  const Path way = path_of(nearest);
  if (nearest != nullptr) GEOSCoordSeq_destroy_r(context(), nearest);
  return shell_of(united(both, buffered(line_of(way), kCorridor)));
}

}  // namespace cbc::fence
