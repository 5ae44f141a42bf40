#include "touch.hpp"

#include <optional>

namespace cbc::geo {
namespace {

/// An edge is curved in a sector's frame. It is halved until its chords stray by no more than this.
constexpr double kToleranceMetres = 0.05;

/// A sector in a plane, with its site at the origin, that points north.
struct Wedge {
  double radius = 0;
  /// Below -1 for the whole disc.
  double cos_half_width = 0;

  bool faces(Offset point) const {
    return cos_half_width < -1 || point.north >= point.length() * cos_half_width;
  }

  /// Finds most of the edges that miss, without roots or divisions.
  bool plainly_misses(Offset a, Offset b, double sin_half_width) const {
    const double reach = radius + std::abs(b.east - a.east) + std::abs(b.north - a.north);
    if (a.east * a.east + a.north * a.north > reach * reach) return true;
    const auto beyond = [&](double side) {
      return std::min(side * a.east * cos_half_width - a.north * sin_half_width,
                      side * b.east * cos_half_width - b.north * sin_half_width) > kToleranceMetres;
    };
    return cos_half_width > 0 && (beyond(1) || beyond(-1));
  }

  bool meets(Offset a, Offset b) const {
    const double length = Offset{b.east - a.east, b.north - a.north}.length();
    if (length == 0) return a.length() <= kToleranceMetres || (a.length() <= radius && faces(a));
    const Offset unit{(b.east - a.east) / length, (b.north - a.north) / length};
    const auto at = [&](double along) {
      const double within = std::clamp(along, 0.0, length);
      return Offset{a.east + unit.east * within, a.north + unit.north * within};
    };
    const double foot = -(a.east * unit.east + a.north * unit.north);
    const double nearest = at(foot).length();
    if (nearest <= kToleranceMetres) return true;
    if (nearest > radius) return false;

    // The stretch inside the disc ends in the beam, or else must cross the beam's axis.
    const double aside = a.east * unit.north - a.north * unit.east;
    const double half = std::sqrt(std::max(0.0, radius * radius - aside * aside));
    const Offset in = at(foot - half);
    const Offset out = at(foot + half);
    if (faces(in) || faces(out)) return true;
    if ((in.east < 0) == (out.east < 0)) return false;
    return in.north + (out.north - in.north) * in.east / (in.east - out.east) >= 0;
  }
};

/// A sector in its own frame, turned so that it points north.
class Beam {
 public:
  explicit Beam(const Sector& sector)
      : centre_(sector.centre), frame_(sector.centre), wedge_{sector.radius_m, -2} {
    if (sector.beamwidth < 360) {
      wedge_.cos_half_width = std::cos(sector.beamwidth / 2 * kDegree);
      sin_azimuth_ = std::sin(sector.azimuth * kDegree);
      cos_azimuth_ = std::cos(sector.azimuth * kDegree);
    }
    distortion_ = 1e-6 + 2 * sector.radius_m / (kMeanRadius * frame_.cos_lat());
    outer_ = {wedge_.radius * (1 + distortion_) + kToleranceMetres, wedge_.cos_half_width - distortion_};
    outer_sin_ = std::sqrt(std::max(0.0, 1 - outer_.cos_half_width * outer_.cos_half_width));
    degree_ = degree_lengths(frame_.sin_lat(), frame_.cos_lat());
  }

  bool meets(const Edge& edge) const {
    if (const auto clear = meets_clearly(edge)) return *clear;
    return meets(edge, project(edge.a), project(edge.b));
  }

 private:
  Offset turned(Offset offset) const {
    const auto [east, north] = offset;
    return {east * cos_azimuth_ - north * sin_azimuth_, east * sin_azimuth_ + north * cos_azimuth_};
  }
  Offset project(Point point) const { return turned(frame_.project(point)); }

  /// Judges in the plane of latitude and longitude, where the edge is straight and nothing needs
  /// trigonometry, by one wedge that lies within the sector and one around it. Empty for what passes between
  /// the two.
  std::optional<bool> meets_clearly(const Edge& edge) const {
    const double east_of_a = edge.a.lon - centre_.lon;
    const double east_of_b = edge.b.lon - centre_.lon;
    if (distortion_ > 0.1 || std::abs(east_of_a) > 180 || std::abs(east_of_b) > 180) return std::nullopt;
    const Offset a = turned({east_of_a * degree_.east, (edge.a.lat - centre_.lat) * degree_.north});
    const Offset b = turned({east_of_b * degree_.east, (edge.b.lat - centre_.lat) * degree_.north});
    if (outer_.plainly_misses(a, b, outer_sin_) || !outer_.meets(a, b)) return false;
    const Wedge inner{wedge_.radius * (1 - distortion_), wedge_.cos_half_width + distortion_};
    if (inner.cos_half_width < 1 && inner.meets(a, b)) return true;
    return std::nullopt;
  }

  bool meets(const Edge& edge, Offset a, Offset b) const {
    if (a.length() <= wedge_.radius && wedge_.faces(a)) return true;
    const Box box = box_of(edge);
    const double length = diagonal_m(box);
    if (a.length() + b.length() - length > 2 * (wedge_.radius + kToleranceMetres)) return false;
    const double bend = (box.east - box.west) * kDegree + length / kMeanRadius;
    if (length * bend / 4 <= kToleranceMetres) return wedge_.meets(a, b);
    const Point half = middle(box);
    const Offset between = project(half);
    return meets({edge.a, half}, a, between) || meets({half, edge.b}, between, b);
  }

  Point centre_;
  Frame frame_;
  Wedge wedge_;
  double sin_azimuth_ = 0;
  double cos_azimuth_ = 1;
  Offset degree_;
  /// Within the sector's reach, that plane is wrong by less than this share of a distance, or these radians
  /// of a bearing. Both errors are about half of radius × tan(latitude) over the earth's radius.
  double distortion_ = 0;
  Wedge outer_;
  double outer_sin_ = 0;
};

double haversine(double angle) { return std::pow(std::sin(angle / 2), 2); }

bool sector_touches(const Sector& sector, const Circle& circle) {
  const Offset centre = Frame(sector.centre).project(circle.centre);
  if (centre.length() > sector.radius_m + circle.radius_m) return false;
  if (centre.length() <= circle.radius_m) return true;
  const double bearing = std::atan2(centre.east, centre.north) / kDegree;
  const double aside =
      (std::abs(std::remainder(bearing - sector.azimuth, 360)) - sector.beamwidth / 2) * kDegree;
  if (aside <= 0) return true;

  // The nearest point lies on a straight side: solve the triangle of site, that point and the centre.
  const double away = centre.length() / kMeanRadius;
  const double along = std::clamp(std::atan2(std::sin(away) * std::cos(aside), std::cos(away)), 0.0,
                                  sector.radius_m / kMeanRadius);
  return haversine(away - along) + std::sin(away) * std::sin(along) * haversine(aside) <=
         haversine(circle.radius_m / kMeanRadius);
}

bool polygon_touches(const Polygon& polygon, const Circle& circle) {
  Region region(polygon);
  const Beam disc({circle.centre, circle.radius_m});
  return std::ranges::any_of(region.edges(), [&](const Edge& edge) { return disc.meets(edge); }) ||
         region.contains(circle.centre);
}

bool cross(const Edge& first, const Edge& second) {
  const Box a = box_of(first);
  const Box b = box_of(second);
  if (a.south > b.north || a.north < b.south) return false;
  return std::ranges::any_of(kTurns, [&](double turn) {
    if (a.west > b.east + turn || a.east < b.west + turn) return false;
    const Edge moved{{second.a.lat, second.a.lon + turn}, {second.b.lat, second.b.lon + turn}};
    return side_of(first, moved.a) * side_of(first, moved.b) <= 0 &&
           side_of(moved, first.a) * side_of(moved, first.b) <= 0;
  });
}

bool sector_touches(const Sector& sector, Region& area, Edges near, bool may_be_inside) {
  if (may_be_inside && area.contains(sector.centre)) return true;
  const Box reach = box_around(sector.centre, sector.radius_m);
  std::optional<Beam> beam;
  for (const Edge* edge : near) {
    if (!meets(*edge, reach)) continue;
    if (!beam) beam.emplace(sector);
    if (beam->meets(*edge)) return true;
  }
  return false;
}

bool polygon_touches(const Polygon& polygon, Region& area, Edges near, bool may_be_inside) {
  if (may_be_inside && area.contains(polygon.outer.front())) return true;
  Region region(polygon);
  return std::ranges::any_of(near, [&](const Edge* edge) {
    return std::ranges::any_of(region.edges(), [&](const Edge& own) { return cross(own, *edge); }) ||
           region.contains(edge->a);
  });
}

}  // namespace

bool touches(const Coverage& coverage, const Circle& circle) {
  if (const auto* sector = std::get_if<Sector>(&coverage)) return sector_touches(*sector, circle);
  return std::ranges::any_of(std::get<std::vector<Polygon>>(coverage),
                             [&](const Polygon& part) { return polygon_touches(part, circle); });
}

bool touches(const Coverage& coverage, Region& area, Edges near, bool may_be_inside) {
  if (const auto* sector = std::get_if<Sector>(&coverage))
    return sector_touches(*sector, area, near, may_be_inside);
  return std::ranges::any_of(std::get<std::vector<Polygon>>(coverage), [&](const Polygon& part) {
    return polygon_touches(part, area, near, may_be_inside);
  });
}

}  // namespace cbc::geo
