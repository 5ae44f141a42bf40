#include <geos_c.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <numbers>
#include <numeric>
#include <random>

#include "cbc/geo/index.hpp"

namespace cbc::geo {
namespace {

constexpr double kDegree = std::numbers::pi / 180;

/// Random coverages and shapes within about 60 km of a centre.
class World {
 public:
  World(Point centre, unsigned seed, std::size_t size) : centre_(centre), random_(seed) {
    for (std::size_t i = 0; i < size; ++i) coverages.push_back(coverage());
  }

  Index index() const {
    std::vector<Index::Item> items(coverages.size());
    std::iota(items.begin(), items.end(), 0);
    return {items, [this](Index::Item item) { return coverages[item]; }};
  }
  Circle circle() { return {place(), between(0, 40'000)}; }
  /// Simple, since its vertices go round a centre in order.
  Polygon star(Point centre, double radius, int vertices) {
    Polygon polygon;
    for (int i = 0; i < vertices; ++i)
      polygon.outer.push_back(destination(centre, 360.0 * i / vertices, between(0.4, 1) * radius));
    return polygon;
  }
  Polygon area() {
    const Point centre = place();
    const double radius = between(500, 50'000);
    Polygon polygon = star(centre, radius, static_cast<int>(between(5, 60)));
    if (between(0, 1) < 0.5) polygon.holes = {star(centre, radius / 4, 5).outer};
    return polygon;
  }
  Polygon scribble() {
    Polygon polygon{Ring(static_cast<std::size_t>(between(1, 9)))};
    for (Point& vertex : polygon.outer) vertex = place();
    return polygon;
  }

  std::vector<Coverage> coverages;

 private:
  double between(double low, double high) { return std::uniform_real_distribution(low, high)(random_); }
  Point place() {
    const double bearing = between(0, 360);
    return destination(centre_, bearing, 60'000 * std::sqrt(between(0, 1)));
  }
  Coverage coverage() {
    const double kind = between(0, 1);
    const double radius = between(0, 1) < 0.02 ? 30'000 : between(100, 4000);
    const Point site = place();
    if (kind < 0.03) return std::vector{star(site, radius, 6), star(place(), 2000, 4)};
    if (kind < 0.15) return std::vector{star(site, radius, 6)};
    return Sector{site, radius, between(0, 360), kind < 0.4 ? 360 : between(5, 300)};
  }

  Point centre_;
  std::mt19937 random_;
};

/// Plain planar geometry by GEOS, on outlines with longitudes from 0 to 360.
class Planar {
 public:
  using Geometry = std::shared_ptr<GEOSGeometry>;

  Geometry make(std::vector<Polygon> polygons) const {
    const auto flatten = [](Ring& ring) {
      for (Point& vertex : ring) vertex.lon += vertex.lon < 0 ? 360 : 0;
      ring.push_back(ring.front());
    };
    for (Polygon& polygon : polygons) {
      flatten(polygon.outer);
      for (Ring& hole : polygon.holes) flatten(hole);
    }
    auto* reader = GEOSWKTReader_create_r(context_.get());
    auto* geometry = GEOSWKTReader_read_r(context_.get(), reader, to_wkt(polygons).c_str());
    GEOSWKTReader_destroy_r(context_.get(), reader);
    return {geometry, [context = context_](GEOSGeometry* own) { GEOSGeom_destroy_r(context.get(), own); }};
  }

  /// An outline that lies within the sector (`grow` -1) or around it (`grow` 1).
  Geometry make(const Sector& sector, int grow) const {
    const double radius =
        sector.radius_m * (grow > 0 ? 1 / std::cos(2.5 * kDegree) : 1) + grow * (1 + sector.radius_m / 1000);
    const bool whole = sector.beamwidth == 360;
    Polygon polygon = outline(
        {sector.centre, std::max(radius, 0.1), sector.azimuth, sector.beamwidth + (whole ? 0 : grow)});
    return make({polygon});
  }

  bool meet(const Geometry& a, const Geometry& b) const {
    const auto* prepared = GEOSPrepare_r(context_.get(), a.get());
    const char answer = GEOSPreparedIntersects_r(context_.get(), prepared, b.get());
    GEOSPreparedGeom_destroy_r(context_.get(), prepared);
    EXPECT_NE(answer, 2);
    return answer == 1;
  }

 private:
  std::shared_ptr<GEOSContextHandle_HS> context_{GEOS_init_r(), GEOS_finish_r};
};

TEST(Choice, LiesBetweenWhatGeosFindsForInnerAndOuterOutlines) {
  const Planar planar;
  std::size_t chosen_in_all = 0;
  std::size_t undecided = 0;
  unsigned seed = 23041;
  for (const Point centre :
       {Point{0, 30}, Point{52, 13}, Point{70, 20}, Point{-17, 180}, Point{-66, -179.8}}) {
    World world(centre, ++seed, 400);
    const Index index = world.index();
    std::vector<std::pair<Planar::Geometry, Planar::Geometry>> outlines;
    for (const Coverage& coverage : world.coverages) {
      const auto* sector = std::get_if<Sector>(&coverage);
      const auto exact = sector != nullptr ? nullptr : planar.make(std::get<std::vector<Polygon>>(coverage));
      outlines.emplace_back(exact ? exact : planar.make(*sector, -1),
                            exact ? exact : planar.make(*sector, 1));
    }
    for (int round = 0; round < 16; ++round) {
      const Circle circle = world.circle();
      const Polygon polygon = world.area();
      const bool is_circle = round % 3 == 0;
      const Shape shape = is_circle ? Shape{circle} : Shape{polygon};
      const auto inner =
          is_circle ? planar.make({circle.centre, circle.radius_m}, -1) : planar.make({polygon});
      const auto outer = is_circle ? planar.make({circle.centre, circle.radius_m}, 1) : inner;
      const auto chosen = index.touching({&shape, 1}).value().to_vector();
      chosen_in_all += chosen.size();
      for (Index::Item item = 0; item < outlines.size(); ++item) {
        const bool must = planar.meet(inner, outlines[item].first);
        const bool may = planar.meet(outer, outlines[item].second);
        undecided += must != may ? 1 : 0;
        ASSERT_TRUE(std::ranges::binary_search(chosen, item) ? may : !must)
            << "seed " << seed << ", round " << round << ", item " << item;
      }
    }
  }
  EXPECT_GT(chosen_in_all, 1000);
  EXPECT_LT(undecided, chosen_in_all / 50);
}

TEST(Choice, TakesWhatALargeTangledRingWindsAround) {
  std::mt19937 random(36413);
  std::uniform_real_distribution degrees(10.0, 11.0);
  std::vector<Point> sites(1500);
  for (Point& site : sites) site = {degrees(random), degrees(random)};
  std::vector<Index::Item> items(sites.size());
  std::iota(items.begin(), items.end(), 0);
  const Index index(items, [&](Index::Item item) { return Sector{sites[item]}; });

  for (const double stride : {1.0, 0.3, 0.05}) {
    Ring ring{{10.5, 10.5}};
    const auto next = [&](double from) {
      return std::clamp(from + (degrees(random) - 10.5) * stride, 10.0, 11.0);
    };
    while (ring.size() < 1500) ring.push_back({next(ring.back().lat), next(ring.back().lon)});
    const Shape shape = Polygon{ring};
    const CellSet chosen = index.touching({&shape, 1}).value();
    EXPECT_GT(chosen.size(), 20);
    EXPECT_LT(chosen.size(), sites.size());
    for (const Index::Item item : items) {
      double angle = 0;
      bool grazed = false;
      for (std::size_t i = 0; i < ring.size(); ++i) {
        const Point to = ring[(i + 1) % ring.size()];
        const Point a{ring[i].lat - sites[item].lat, ring[i].lon - sites[item].lon};
        const Point b{to.lat - sites[item].lat, to.lon - sites[item].lon};
        const double cross = a.lon * b.lat - a.lat * b.lon;
        const double dot = a.lon * b.lon + a.lat * b.lat;
        angle += std::atan2(cross, dot);
        grazed = grazed || (dot < 0 && std::abs(cross) < 1e-6);
      }
      ASSERT_TRUE(grazed || chosen.contains(item) == (std::abs(angle) > 1)) << stride << ", site " << item;
    }
  }
}

TEST(Choice, FindsTheRimAndSidesOfASectorToAMetre) {
  for (const double lat : {0.0, 45.0, -70.0, 85.0}) {
    for (const double radius : {300.0, 5000.0, 50'000.0}) {
      for (double azimuth = 0; azimuth < 360; azimuth += 25) {
        const Sector sector{{lat, 20}, radius, azimuth, 70};
        const Index index({0}, [&](Index::Item) { return sector; });
        const auto reaches = [&](double aside, double metres) {
          const Shape spot = Polygon{{destination(sector.centre, azimuth + aside, metres)}};
          return !index.touching({&spot, 1}).value().empty();
        };
        const double metre = 1 / (0.99 * radius * kDegree);
        SCOPED_TRACE(testing::Message() << lat << ", " << radius << " m, " << azimuth);
        EXPECT_TRUE(reaches(0, radius - 1));
        EXPECT_FALSE(reaches(0, radius + 1));
        for (const double side : {-1.0, 1.0}) {
          EXPECT_TRUE(reaches(side * (35 - metre), 0.99 * radius));
          EXPECT_FALSE(reaches(side * (35 + metre), 0.99 * radius));
        }
      }
    }
  }
}

TEST(Choice, EqualsAskingEachCoverageAlone) {
  std::size_t chosen_in_all = 0;
  unsigned seed = 29168;
  for (const Point centre : {Point{48, 0}, Point{70, 180}, Point{89.8, 40}, Point{-90, 0}}) {
    World world(centre, ++seed, 2500);
    const Index index = world.index();
    for (int round = 0; round < 12; ++round) {
      std::vector<Shape> shapes{round % 2 == 0 ? world.area() : world.scribble()};
      if (round % 3 == 0) shapes.emplace_back(world.circle());
      // Near a pole a scribble may go round it twice.
      if (!check(shapes.front())) continue;
      std::vector<Index::Item> expected;
      for (Index::Item item = 0; item < world.coverages.size(); ++item) {
        const Index alone({0}, [&](Index::Item) { return world.coverages[item]; });
        if (!alone.touching(shapes).value().empty()) expected.push_back(item);
      }
      ASSERT_EQ(index.touching(shapes).value().to_vector(), expected)
          << "seed " << seed << ", round " << round;
      chosen_in_all += expected.size();
    }
  }
  EXPECT_GT(chosen_in_all, 10'000);
}

}  // namespace
}  // namespace cbc::geo
