#include "cbc/sim/fence.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace cbc::sim {
namespace {

constexpr double kEarthRadius = 6'371'000;
constexpr std::size_t kHeaderBits = 16;
constexpr std::size_t kPositionBits = 44;

std::uint32_t bits_at(ByteView octets, std::size_t first, std::size_t count) {
  std::uint32_t value = 0;
  for (std::size_t bit = first; bit < first + count; ++bit)
    value = value << 1 | (octets[bit / 8] >> (7 - bit % 8) & 1);
  return value;
}

Position position_at(ByteView element, std::size_t index) {
  const std::size_t first = kHeaderBits + index * kPositionBits;
  return {std::ldexp(bits_at(element, first, 22) * 180.0, -22) - 90,
          std::ldexp(bits_at(element, first + 22, 22) * 360.0, -22) - 180};
}

bool add_element(ByteView element, Fence& fence) {
  const std::uint32_t tag = bits_at(element, 0, 4);
  const std::size_t positions = (element.size() * 8 - kHeaderBits) / kPositionBits;
  if (tag == 1 && element.size() == 3) {
    fence.wait_s = element[2];
  } else if (tag == 2 && positions >= 3 && element.size() * 8 - kHeaderBits - positions * kPositionBits < 8) {
    auto& polygon = fence.polygons.emplace_back();
    for (std::size_t i = 0; i < positions; ++i) polygon.push_back(position_at(element, i));
  } else if (tag == 3 && element.size() == 10) {
    fence.circles.push_back({position_at(element, 0), bits_at(element, 60, 20) * 1000.0 / 64});
  } else {
    return false;
  }
  return true;
}

bool in_circle(const Fence::Circle& circle, Position position) {
  const auto radians = [](double degrees) { return degrees * std::numbers::pi / 180; };
  const auto haversine = [&](double degrees) { return std::pow(std::sin(radians(degrees) / 2), 2); };
  const double h = haversine(position.lat - circle.centre.lat) +
                   std::cos(radians(position.lat)) * std::cos(radians(circle.centre.lat)) *
                       haversine(position.lon - circle.centre.lon);
  return 2 * kEarthRadius * std::asin(std::sqrt(std::min(h, 1.0))) <= circle.radius_m;
}

/// By winding number, with the border inside. Longitudes count the short way from the least of them, so a
/// polygon may cross the antimeridian but not span half the globe.
bool in_polygon(const std::vector<Position>& polygon, Position position) {
  const double origin = std::ranges::min(polygon, {}, &Position::lon).lon;
  const auto east = [&](Position of) { return std::remainder(of.lon - origin, 360); };
  const auto seen = [&](Position vertex) {
    return Position{vertex.lat - position.lat, east(vertex) - east(position)};
  };
  int winding = 0;
  Position from = seen(polygon.back());
  for (const Position vertex : polygon) {
    const Position to = seen(vertex);
    const double side = from.lon * to.lat - from.lat * to.lon;
    if (side == 0 && from.lon * to.lon + from.lat * to.lat <= 0) return true;
    if (from.lat <= 0 && to.lat > 0 && side > 0) ++winding;
    if (from.lat > 0 && to.lat <= 0 && side < 0) --winding;
    from = to;
  }
  return winding != 0;
}

}  // namespace

bool Fence::contains(Position position) const {
  return std::ranges::any_of(circles, [&](const Circle& circle) { return in_circle(circle, position); }) ||
         std::ranges::any_of(polygons, [&](const auto& polygon) { return in_polygon(polygon, position); });
}

std::optional<Fence> read_fence(ByteView coordinates) {
  Fence fence;
  while (!coordinates.empty()) {
    const std::size_t length = coordinates.size() >= 2 ? bits_at(coordinates, 4, 10) : 0;
    if (length < 2 || length > coordinates.size() || !add_element(coordinates.first(length), fence))
      return std::nullopt;
    coordinates = coordinates.subspan(length);
  }
  if (fence.polygons.empty() && fence.circles.empty()) return std::nullopt;
  return fence;
}

}  // namespace cbc::sim
