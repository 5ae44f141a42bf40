#include <map>

#include "geo/region.hpp"
#include "piece.hpp"

namespace cbc::fence {
namespace {

/// These bound the work. Each is well above what the IE can carry: 102 shapes, or 185 points.
constexpr std::size_t kMaxPieces = 160;
constexpr std::size_t kSharedVertices = 1500;
constexpr std::size_t kOwnVertices = 24;

/// A shape in the plane.
struct Part {
  /// Closed for a polygon.
  Path path;
  std::optional<geo::Circle> circle;
};

/// Within half a turn of the longitude `near`, so that neighbours across the antimeridian lie side by side.
Part part_of(const geo::Shape& shape, double near) {
  if (const auto* circle = std::get_if<geo::Circle>(&shape)) {
    const geo::Circle measured = on_sphere(*circle);
    return {ring_around(measured, near), measured};
  }
  const geo::Ring ring = geo::unwrap(std::get<geo::Polygon>(shape).outer);
  const double shift = geo::turns_in(geo::middle(geo::bounds_of(ring)).lon - near);
  Part part;
  for (const geo::Point point : ring) part.path.push_back(to_grid({point.lat, point.lon - shift}));
  return part;
}

double extent_of(const Path& path) {
  const geo::Box box = box_of(path);
  return std::max((box.east - box.west) / 360, (box.north - box.south) / 180) * kSteps + 1;
}

/// The parts by square, in the finest grid that leaves few enough. Those larger than a square stay alone.
std::vector<std::vector<std::size_t>> group(const std::vector<Part>& parts) {
  std::vector<std::pair<Xy, double>> places;
  places.reserve(parts.size());
  for (const Part& part : parts)
    places.emplace_back(to_grid(geo::middle(box_of(part.path))), extent_of(part.path));
  for (int level = 0;; ++level) {
    const double side = std::pow(1.3, level);
    std::map<std::tuple<double, double, std::size_t>, std::vector<std::size_t>> squares;
    for (std::size_t i = 0; i < parts.size() && squares.size() <= kMaxPieces; ++i) {
      const auto [at, extent] = places[i];
      squares[{std::floor(at.x / side), std::floor(at.y / side), extent > 2 * side ? i + 1 : 0}].push_back(i);
    }
    if (squares.size() > kMaxPieces) continue;
    std::vector<std::vector<std::size_t>> groups;
    groups.reserve(squares.size());
    for (auto& [square, members] : squares) groups.push_back(std::move(members));
    return groups;
  }
}

/// Replaces each group of close neighbours by its hull.
std::vector<Part> gather(std::vector<Part> parts) {
  std::vector<Part> gathered;
  for (const auto& members : group(parts)) {
    Path points;
    for (const std::size_t i : members)
      points.insert(points.end(), parts[i].path.begin(), parts[i].path.end());
    gathered.push_back(members.size() == 1 ? std::move(parts[members.front()])
                                           : Part{hull(std::move(points))});
  }
  return gathered;
}

Result<std::vector<Piece>> pieces_of(std::vector<Part> parts, bool& simplified) {
  const auto failure = [] { return fail("no_fence", "no outline of a polygon could be found"); };
  if (parts.size() > kMaxPieces) {
    parts = gather(std::move(parts));
    simplified = true;
  }
  double extents = 0;
  std::size_t vertices = 0;
  for (const Part& part : parts) {
    if (part.path.empty()) return failure();
    extents += part.circle ? 0 : extent_of(part.path);
    vertices += part.circle ? 0 : part.path.size();
  }
  std::vector<Piece> pieces;
  for (Part& part : parts) {
    if (!part.circle) {
      const double share = vertices <= kSharedVertices ? 1 : extent_of(part.path) / extents;
      part.path =
          outline(part.path, kOwnVertices + static_cast<std::size_t>(share * kSharedVertices), simplified);
      if (part.path.empty()) return failure();
    }
    pieces.push_back({std::move(part.path), part.circle});
  }
  return pieces;
}

/// Android takes a ring for less than half a turn wide, and the coding ends short of the north pole.
bool replace_unfit_rings(std::vector<Piece>& pieces) {
  bool any = false;
  for (Piece& piece : pieces) {
    const geo::Box box = box_of(piece.ring);
    const bool fit =
        box.east - box.west < 179.9 && box.south >= -90 && box.north <= to_degrees({0, kSteps - 1}).lat;
    if (piece.circle || fit) continue;
    piece.circle = circle_around(piece.ring);
    any = true;
  }
  return any;
}

/// Half a step on, so that the coding's floor gives the nearest step.
geo::Polygon rounded(const Path& ring) {
  geo::Polygon polygon;
  for (const Xy at : ring)
    polygon.outer.push_back(to_degrees({std::round(at.x) + 0.5, std::round(at.y) + 0.5}));
  polygon.outer.push_back(polygon.outer.front());
  return polygon;
}

Result<Fence> finish(const std::vector<Piece>& pieces, bool simplified) {
  Fence fence{.shapes = pieces.size(), .simplified = simplified};
  std::vector<geo::Shape> shapes;
  for (const Piece& piece : pieces) {
    fence.points += piece.circle ? 1 : piece.ring.size() + 1;
    if (!piece.circle) {
      shapes.emplace_back(rounded(piece.ring));
      continue;
    }
    const geo::Circle circle = snapped(*piece.circle);
    if (!(circle.radius_m <= kMaxRadius)) return fail("no_fence", "the area takes in most of the globe");
    shapes.emplace_back(circle);
  }
  fence.octets = encode(shapes);
  return fence;
}

}  // namespace

Result<Fence> enclose(std::span<const geo::Shape> shapes, Limits limits) {
  if (shapes.empty()) return fail("no_fence", "there is no shape");
  bool simplified = false;
  std::vector<Part> parts;
  double near = 0;
  for (const geo::Shape& shape : shapes) {
    if (auto usable = geo::check(shape); !usable) return fail(usable.error());
    const auto* polygon = std::get_if<geo::Polygon>(&shape);
    simplified = simplified || (polygon != nullptr && !polygon->holes.empty());
    parts.push_back(part_of(shape, near));
    if (parts.size() == 1) near = geo::middle(box_of(parts.front().path)).lon;
  }
  auto pieces = pieces_of(std::move(parts), simplified);
  if (!pieces) return fail(pieces.error());
  if (!fits(*pieces, limits)) {
    simplified = true;
    merge(*pieces, limits);
    reduce(*pieces, limits);
  }
  simplified = replace_unfit_rings(*pieces) || simplified;
  if (!fits(*pieces, limits)) return fail("no_fence", "the shapes could not be brought within the limits");
  return finish(*pieces, simplified);
}

}  // namespace cbc::fence
