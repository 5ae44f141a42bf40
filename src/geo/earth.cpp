#include "earth.hpp"

namespace cbc::geo {
namespace {

constexpr double kSemiMajorAxis = 6'378'137;
constexpr double kEccentricitySquared = 6.69437999014e-3;
/// Bounds on the length of a degree of latitude, which grows from the equator to the poles.
constexpr double kShortestDegree = 110'500;
constexpr double kLongestDegree = 111'800;

double prime_vertical_radius(double sin_lat) {
  return kSemiMajorAxis / std::sqrt(1 - kEccentricitySquared * sin_lat * sin_lat);
}

}  // namespace

Frame::Frame(Point centre)
    : lon_(centre.lon), sin_lat_(std::sin(centre.lat * kDegree)), cos_lat_(std::cos(centre.lat * kDegree)) {}

Offset Frame::project(Point point) const {
  const double sin_lat = std::sin(point.lat * kDegree);
  const double cos_lat = std::cos(point.lat * kDegree);
  const double normal_x = cos_lat * std::cos((point.lon - lon_) * kDegree);
  const double normal_y = cos_lat * std::sin((point.lon - lon_) * kDegree);

  // The chord through the ellipsoid, with the centre's meridian in the plane of x and z.
  const double here = prime_vertical_radius(sin_lat_);
  const double there = prime_vertical_radius(sin_lat);
  const double x = there * normal_x - here * cos_lat_;
  const double y = there * normal_y;
  const double z = (1 - kEccentricitySquared) * (there * sin_lat - here * sin_lat_);
  const double chord = std::sqrt(x * x + y * y + z * z);

  // The arc over it turns by the angle between the two normals.
  const double dx = normal_x - cos_lat_;
  const double dz = sin_lat - sin_lat_;
  const double half_sine = std::min(1.0, std::sqrt(dx * dx + normal_y * normal_y + dz * dz) / 2);
  const double arc = half_sine > 0 ? chord * std::asin(half_sine) / half_sine : chord;

  const Offset heading{y, z * cos_lat_ - x * sin_lat_};
  const double length = heading.length();
  if (length == 0) return {0, arc};
  return {heading.east * arc / length, heading.north * arc / length};
}

Point Frame::on_sphere(Offset offset) const {
  const double length = offset.length();
  const double up = std::cos(length / kMeanRadius);
  const double scale = length > 0 ? std::sin(length / kMeanRadius) / length : 0;
  const double x = up * cos_lat_ - offset.north * scale * sin_lat_;
  const double y = offset.east * scale;
  const double z = up * sin_lat_ + offset.north * scale * cos_lat_;
  const double lon = lon_ + std::atan2(y, x) / kDegree;
  return {std::atan2(z, std::hypot(x, y)) / kDegree, lon - turns_in(lon)};
}

Point Frame::unproject(Offset offset) const {
  // The sphere is off by under 1%, and so each correction gains two digits. One of 10 cm leaves 1 mm.
  Offset aim = offset;
  for (int round = 0; round < 3; ++round) {
    const Offset reached = project(on_sphere(aim));
    const Offset miss{offset.east - reached.east, offset.north - reached.north};
    aim = {aim.east + miss.east, aim.north + miss.north};
    if (std::abs(miss.east) + std::abs(miss.north) < 0.1) break;
  }
  return on_sphere(aim);
}

Box box_around(Point centre, double radius_m) {
  const double height = radius_m / kShortestDegree;
  const double farthest = std::abs(centre.lat) + height;
  const double width = farthest < 90 ? std::min(180.0, height / std::cos(farthest * kDegree)) : 180;
  const double lon = centre.lon - turns_in(centre.lon);
  return {std::max(-90.0, centre.lat - height), lon - width, std::min(90.0, centre.lat + height),
          lon + width};
}

double diagonal_m(const Box& box) {
  const double widest = std::cos(std::clamp(0.0, box.south, box.north) * kDegree);
  return kLongestDegree * Offset{(box.east - box.west) * widest, box.north - box.south}.length();
}

Offset degree_lengths(double sin_lat, double cos_lat) {
  const double across = prime_vertical_radius(sin_lat);
  const double along = across * (1 - kEccentricitySquared) / (1 - kEccentricitySquared * sin_lat * sin_lat);
  return {across * cos_lat * kDegree, along * kDegree};
}

double distance_m(Point from, Point to) { return Frame(from).project(to).length(); }

Point destination(Point from, double bearing, double metres) {
  return Frame(from).unproject({metres * std::sin(bearing * kDegree), metres * std::cos(bearing * kDegree)});
}

}  // namespace cbc::geo
