#include "cbc/geo/shape.hpp"

#include <fmt/format.h>

#include <charconv>

#include "cbc/geo/display.hpp"
#include "region.hpp"

namespace cbc::geo {
namespace {

constexpr double kArcStep = 5;

bool is_on_earth(Point point) { return std::abs(point.lat) <= 90 && std::abs(point.lon) <= 360; }

Result<> check_point(Point point) {
  if (is_on_earth(point)) return {};
  if (!(std::abs(point.lat) <= 90))
    return fail("bad_area", fmt::format("latitude {} is beyond 90", point.lat));
  return fail("bad_area", fmt::format("longitude {} is beyond 360", point.lon));
}

Result<> check_ring(const Ring& ring) {
  if (ring.empty()) return fail("bad_area", "a ring has no vertex");
  double spread = 0;
  for (std::size_t i = 0; i < ring.size(); ++i) {
    if (!is_on_earth(ring[i]))
      return fail("bad_area", fmt::format("vertex {}: {}", i + 1, check_point(ring[i]).error().detail));
    spread = std::max(spread, std::abs(ring[i].lon - ring.front().lon));
  }
  if (spread < 90) return {};
  const Box box = bounds_of(unwrap(ring));
  if (box.east - box.west >= 700) return fail("bad_area", "a ring goes round the globe more than once");
  return {};
}

Result<> check_polygon(const Polygon& polygon) {
  // The vertex that closes a ring is not a new one.
  const auto count = [](const Ring& ring) {
    return ring.size() - (ring.size() > 1 && ring.front() == ring.back() ? 1 : 0);
  };
  std::size_t vertices = count(polygon.outer);
  for (const Ring& hole : polygon.holes) vertices += count(hole);
  if (vertices > kMaxVertices)
    return fail("bad_area",
                fmt::format("a polygon has {} vertices, and the limit is {}", vertices, kMaxVertices));
  for (const Ring& hole : polygon.holes) {
    if (auto usable = check_ring(hole); !usable) return usable;
  }
  return check_ring(polygon.outer);
}

/// To seven decimals, which is a centimetre. Whole numbers are written several times faster than doubles.
char* write_degrees(char* out, double degrees) {
  constexpr std::uint32_t kSteps = 10'000'000;
  const auto steps = static_cast<std::uint64_t>(std::llround(std::abs(degrees) * kSteps));
  if (degrees < 0 && steps != 0) *out++ = '-';
  char* const point = std::to_chars(out, out + 20, steps / kSteps).ptr;
  if (steps % kSteps == 0) return point;
  // The leading 1 keeps the zeros behind it, and gives way to the point.
  out = std::to_chars(point, point + 8, static_cast<std::uint32_t>(kSteps + steps % kSteps)).ptr;
  *point = '.';
  while (out[-1] == '0') --out;
  return out;
}

/// RFC 7946 section 3.1.6: at least four positions, the outer ring anticlockwise and holes clockwise.
void write_ring(std::string& json, Ring ring, bool outer, double shift) {
  double area = 0;
  for (std::size_t i = 1; i < ring.size(); ++i) area += side_of({ring[i - 1], ring[i]}, ring.front());
  if ((area < 0) == outer) std::ranges::reverse(ring);
  while (ring.size() < 4) ring.push_back(ring.back());
  json += outer ? "[" : ",[";
  std::array<char, 64> text{'['};
  for (const Point point : ring) {
    char* end = write_degrees(text.data() + 1, point.lon + shift);
    *end++ = ',';
    end = write_degrees(end, point.lat);
    *end++ = ']';
    *end++ = ',';
    json.append(text.data(), static_cast<std::size_t>(end - text.data()));
  }
  json.back() = ']';
}

void write_polygon(std::string& json, const Polygon& polygon, std::optional<double> near = {}) {
  json += '[';
  if (!polygon.outer.empty()) {
    const Ring outer = unwrap(polygon.outer);
    const double lon = middle(bounds_of(outer)).lon;
    const double shift = near ? turns_in(*near - lon) : 0;
    write_ring(json, outer, true, shift);
    for (const Ring& hole : polygon.holes) {
      if (hole.empty()) continue;
      const Ring inner = unwrap(hole);
      write_ring(json, inner, false, shift + turns_in(lon - inner.front().lon));
    }
  }
  json += ']';
}

}  // namespace

Result<> check(const Shape& shape) {
  const auto* circle = std::get_if<Circle>(&shape);
  if (circle == nullptr) return check_polygon(std::get<Polygon>(shape));
  if (!std::isfinite(circle->radius_m) || circle->radius_m < 0)
    return fail("bad_area", fmt::format("a circle cannot have a radius of {} m", circle->radius_m));
  return check_point(circle->centre);
}

Polygon outline(const Sector& sector) {
  const bool whole = sector.beamwidth >= 360;
  const double width = std::min(sector.beamwidth, 360.0);
  const int steps = std::max(1, static_cast<int>(std::ceil(width / kArcStep)));
  Polygon polygon;
  if (!whole) polygon.outer.push_back(sector.centre);
  for (int step = 0; step < steps + (whole ? 0 : 1); ++step) {
    const double bearing = sector.azimuth + width / 2 - width * step / steps;
    polygon.outer.push_back(destination(sector.centre, bearing, sector.radius_m));
  }
  polygon.outer.push_back(polygon.outer.front());
  return polygon;
}

std::string to_geojson(std::span<const Shape> shapes) {
  if (shapes.empty()) return {};
  const bool several = shapes.size() > 1;
  std::string json =
      several ? R"({"type":"MultiPolygon","coordinates":[)" : R"({"type":"Polygon","coordinates":)";
  constexpr std::size_t kUsualVertexSize = 25;
  std::size_t vertices = 0;
  for (const Shape& shape : shapes) {
    if (const auto* polygon = std::get_if<Polygon>(&shape)) vertices += polygon->outer.size();
  }
  json.reserve(vertices * kUsualVertexSize);
  for (const Shape& shape : shapes) {
    if (&shape != shapes.data()) json += ',';
    if (const auto* circle = std::get_if<Circle>(&shape)) {
      write_polygon(json, outline({circle->centre, circle->radius_m}));
    } else {
      write_polygon(json, std::get<Polygon>(shape));
    }
  }
  json += several ? "]}" : "}";
  return json;
}

std::string to_geojson_near(std::span<const Polygon> polygons, double lon) {
  std::string json = R"({"type":"MultiPolygon","coordinates":[)";
  for (const Polygon& polygon : polygons) {
    if (&polygon != polygons.data()) json += ',';
    write_polygon(json, polygon, lon);
  }
  return json + "]}";
}

}  // namespace cbc::geo
