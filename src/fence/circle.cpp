#include "piece.hpp"

namespace cbc::fence {
namespace {

using geo::kDegree;

/// Android measures on a sphere of this radius.
constexpr double kSphere = 6'371'000;
/// The ellipsoid's least radius of curvature, along the meridian at the equator.
constexpr double kTightestCurve = 6'335'439;
constexpr int kSides = 48;

double arc_m(geo::Point a, geo::Point b) {
  const double north = std::sin((b.lat - a.lat) * kDegree / 2);
  const double east = std::sin((b.lon - a.lon) * kDegree / 2);
  const double square = north * north + east * east * std::cos(a.lat * kDegree) * std::cos(b.lat * kDegree);
  return 2 * kSphere * std::asin(std::min(1.0, std::sqrt(square)));
}

}  // namespace

geo::Circle on_sphere(const geo::Circle& circle) {
  return {circle.centre, circle.radius_m * kSphere / kTightestCurve};
}

geo::Circle circle_around(const geo::Circle& a, const geo::Circle& b) {
  const double apart = arc_m(a.centre, b.centre);
  if (apart + b.radius_m <= a.radius_m) return a;
  if (apart + a.radius_m <= b.radius_m) return b;
  const geo::Frame frame(a.centre);
  const geo::Offset way = frame.project(b.centre);
  const double share = (apart + b.radius_m - a.radius_m) / (2 * apart);
  const geo::Point centre = frame.unproject({way.east * share, way.north * share});
  return {centre, std::max(arc_m(centre, a.centre) + a.radius_m, arc_m(centre, b.centre) + b.radius_m)};
}

geo::Circle circle_around(const Path& path) {
  geo::Box box = box_of(path);
  box.south = std::max(box.south, -90.0);
  box.north = std::min(box.north, 90.0);
  const geo::Point centre = geo::middle(box);
  const geo::Point pole{centre.lat < 0 ? -90.0 : 90.0, 0};
  const auto reaching = [&](geo::Point from) {
    return geo::Circle{from,
                       std::max(arc_m(from, {box.south, box.west}), arc_m(from, {box.north, box.west}))};
  };
  // In a wider box, the corners are not the farthest from the middle.
  if (box.east - box.west > 180) return reaching(pole);
  return std::ranges::min(reaching(centre), reaching(pole), {}, &geo::Circle::radius_m);
}

Path ring_around(const geo::Circle& circle, double near) {
  // The excess covers the chords, which bend in this plane, and rounding.
  const double reach = (circle.radius_m * 1.01 + 15) / kSphere;
  const double lat = circle.centre.lat * kDegree;
  const double lon = circle.centre.lon - geo::turns_in(circle.centre.lon - near);
  if (std::abs(lat) + 2 * reach >= 90 * kDegree) {
    const bool polar = std::abs(lat) + reach >= 90 * kDegree;
    const double width = polar ? 180 : std::asin(std::sin(reach) / std::cos(lat)) / kDegree;
    const Xy low = to_grid({(lat - reach) / kDegree, lon - width});
    const Xy high = to_grid({(lat + reach) / kDegree, lon + width});
    return {low, {high.x, low.y}, high, {low.x, high.y}};
  }
  Path ring;
  for (int side = 0; side < kSides; ++side) {
    const double bearing = -360 * kDegree * side / kSides;
    const double sine = std::sin(lat) * std::cos(reach) + std::cos(lat) * std::sin(reach) * std::cos(bearing);
    const double east = std::atan2(std::sin(bearing) * std::sin(reach) * std::cos(lat),
                                   std::cos(reach) - std::sin(lat) * sine);
    ring.push_back(to_grid({std::asin(sine) / kDegree, lon + east / kDegree}));
  }
  return ring;
}

geo::Circle snapped(const geo::Circle& circle) {
  const Xy at = to_grid({circle.centre.lat, circle.centre.lon - geo::turns_in(circle.centre.lon)});
  const Xy step{std::floor(std::clamp(at.x, 0.0, kSteps - 1)), std::floor(std::clamp(at.y, 0.0, kSteps - 1))};
  return {to_degrees({step.x + 0.5, step.y + 0.5}),
          circle.radius_m + arc_m(circle.centre, to_degrees(step)) + 0.01};
}

}  // namespace cbc::fence
