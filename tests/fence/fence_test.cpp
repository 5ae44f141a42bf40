#include "cbc/fence/fence.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <random>

#include "cbc/sim/fence.hpp"
#include "cbc/sim/handset.hpp"

namespace cbc::fence {
namespace {

using geo::Circle;
using geo::Point;
using geo::Polygon;
using geo::Ring;
using Shapes = std::vector<geo::Shape>;

constexpr Limits kUs{10, 100};
constexpr double kTau = 2 * std::numbers::pi;

/// What the simulated handset makes of the fence, which must keep the limits.
sim::Fence decoded(const Shapes& shapes, Limits limits) {
  const auto made = enclose(shapes, limits);
  if (!made) throw std::runtime_error(made.error().detail);
  const auto fence = sim::read_fence(made->octets);
  if (!fence) throw std::runtime_error("unreadable: " + to_hex(made->octets));
  std::size_t points = fence->circles.size();
  for (const auto& polygon : fence->polygons) {
    points += polygon.size();
    EXPECT_EQ(polygon.front(), polygon.back());
  }
  EXPECT_LE(made->octets.size(), 1024U);
  EXPECT_EQ(made->points, points);
  EXPECT_EQ(made->shapes, fence->circles.size() + fence->polygons.size());
  EXPECT_LE(points, limits.points == 0 ? SIZE_MAX : limits.points);
  EXPECT_LE(made->shapes, limits.shapes == 0 ? SIZE_MAX : limits.shapes);
  return *fence;
}

bool holds(const sim::Fence& fence, Point point) {
  return fence.contains({point.lat, std::remainder(point.lon, 360)});
}

/// By the winding number; the longitudes of `ring` and `point` run on across the antimeridian.
bool winds_around(const Ring& ring, Point point) {
  int winding = 0;
  for (std::size_t i = 0; i < ring.size(); ++i) {
    const Point a = ring[i];
    const Point b = ring[(i + 1) % ring.size()];
    if ((a.lat <= point.lat) == (b.lat <= point.lat)) continue;
    if (a.lon + (point.lat - a.lat) / (b.lat - a.lat) * (b.lon - a.lon) > point.lon)
      winding += a.lat < b.lat ? 1 : -1;
  }
  return winding != 0;
}

Point between(Point a, Point b, double share) {
  return {a.lat + (b.lat - a.lat) * share, a.lon + (b.lon - a.lon) * share};
}

Polygon star(Point centre, std::size_t vertices, const std::function<double(double)>& degrees_at) {
  Polygon polygon;
  for (std::size_t i = 0; i < vertices; ++i) {
    const double angle = kTau * static_cast<double>(i) / static_cast<double>(vertices);
    const double reach = degrees_at(angle);
    polygon.outer.push_back({std::clamp(centre.lat + reach * std::sin(angle), -90.0, 90.0),
                             centre.lon + reach * std::cos(angle)});
  }
  return polygon;
}

class Dice {
 public:
  explicit Dice(unsigned seed) : engine_(seed) {}

  double real(double least, double most) {
    return least + (most - least) * std::ldexp(static_cast<double>(engine_()), -32);
  }
  template <class Item>
  Item pick(std::initializer_list<Item> items) {
    return items.begin()[engine_() % items.size()];
  }

  geo::Shape shape(Point near, double spread, std::size_t vertices) {
    const Point centre{std::clamp(near.lat + real(-spread, spread), -90.0, 90.0),
                       near.lon + real(-spread, spread)};
    const double size = spread * pick({0.001, 0.1, 1.0});
    const char kind = pick({'c', 'c', 's', 's', 'x', 'f', 'h'});
    if (kind == 'c') return Circle{centre, real(0, size) * 111'000};
    Polygon polygon = star(centre, vertices, [&](double) { return size * real(0.3, 1); });
    if (kind == 'x') {
      for (std::size_t i = 0; i < vertices; i += 2)
        std::swap(polygon.outer[i], polygon.outer[engine_() % vertices]);
    } else if (kind == 'f') {
      for (Point& point : polygon.outer) point.lat = centre.lat;
    } else if (kind == 'h') {
      polygon.holes.push_back(star(centre, 4, [&](double) { return size / 10; }).outer);
    }
    return polygon;
  }

  /// Every vertex, and points on the border and inside.
  std::vector<Point> points_of(const geo::Shape& shape) {
    std::vector<Point> points;
    if (const auto* circle = std::get_if<Circle>(&shape)) {
      for (int i = 0; i < 48; ++i)
        points.push_back(
            geo::destination(circle->centre, real(0, 360), circle->radius_m * (i < 40 ? 1 : real(0, 1))));
      return points;
    }
    const Ring& ring = std::get<Polygon>(shape).outer;
    points = ring;
    for (std::size_t i = 0; i < ring.size(); ++i)
      points.push_back(between(ring[i], ring[(i + 1) % ring.size()], real(0, 1)));
    for (int i = 0; i < 30; ++i) {
      const Point point = between(ring[engine_() % ring.size()], ring[engine_() % ring.size()], real(0, 1));
      if (winds_around(ring, point)) points.push_back(point);
    }
    return points;
  }

 private:
  std::mt19937 engine_;
};

std::size_t left_out(const Shapes& shapes, const sim::Fence& fence) {
  Dice dice(1);
  std::size_t count = 0;
  for (const geo::Shape& shape : shapes)
    count += std::ranges::count_if(dice.points_of(shape), [&](Point point) { return !holds(fence, point); });
  return count;
}

/// In square degrees, of a fence of polygons that keep away from the antimeridian.
double area_of(const sim::Fence& fence) {
  EXPECT_TRUE(fence.circles.empty());
  double twice = 0;
  for (const auto& ring : fence.polygons) {
    for (std::size_t i = 1; i < ring.size(); ++i)
      twice += ring[i - 1].lon * ring[i].lat - ring[i].lon * ring[i - 1].lat;
  }
  return twice / 2;
}

TEST(Coding, MatchesExamplesComputedFromTheFormula) {
  EXPECT_EQ(to_hex(encode(Shapes{Circle{{52, 5}, 2500}})), "3028c9f49e0e38e000a0");
  EXPECT_EQ(to_hex(encode(Shapes{Polygon{{{-90, -180}, {0, 0}, {90, 180}}}})),
            "204c0000000000080000200000fffffffffff0");
  const auto fence = sim::read_fence(from_hex("100c1e3028c9f49e0e38e000a0").value()).value();
  EXPECT_EQ(fence.wait_s, 30);
  ASSERT_EQ(fence.circles.size(), 1U);
  EXPECT_NEAR(fence.circles[0].centre.lat, 52, 5e-5);
  EXPECT_NEAR(fence.circles[0].centre.lon, 5, 9e-5);
  EXPECT_EQ(fence.circles[0].radius_m, 2500);
}

TEST(Enclose, LeavesNobodyOutAndKeepsTheLimits) {
  for (unsigned seed = 0; seed < 400; ++seed) {
    SCOPED_TRACE(testing::Message() << "seed " << seed);
    Dice dice(seed);
    const Point near{dice.pick({0.0, 52.0, -34.0, 70.0, 85.0, 89.9, -89.0}),
                     dice.pick({0.0, 5.0, -98.0, 180.0, -179.9})};
    const double spread = dice.pick({0.001, 0.05, 1.0, 8.0});
    const auto limits = dice.pick<Limits>({{}, kUs, kUs, {1, 0}, {3, 20}, {0, 6}, {2, 3}});
    const int count = dice.pick({1, 1, 1, 2, 2, 3, 5, 12, 30, 200});
    Shapes shapes;
    for (int i = 0; i < count; ++i)
      shapes.push_back(
          dice.shape(near, spread, dice.pick<std::size_t>({1, 2, 3, 4, 9, count < 9 ? 400U : 20U})));
    try {
      EXPECT_EQ(left_out(shapes, decoded(shapes, limits)), 0U);
    } catch (const std::runtime_error& error) {
      ADD_FAILURE() << error.what();
    }
  }
}

TEST(Enclose, KeepsShapesThatFitWithinMetres) {
  const Shapes shapes{Polygon{{{52, 5}, {52, 5.2}, {52.1, 5.2}, {52.1, 5.1}, {52.2, 5.1}, {52.2, 5}}},
                      Circle{{53, 5}, 2500}};
  EXPECT_FALSE(enclose(shapes, kUs)->simplified);
  const sim::Fence fence = decoded(shapes, kUs);
  EXPECT_EQ(fence.polygons.at(0).size(), 7U);
  EXPECT_LE(fence.circles.at(0).radius_m, 2550);
  EXPECT_FALSE(holds(fence, geo::destination({52, 5.1}, 180, 10)));
  EXPECT_FALSE(holds(fence, geo::destination({52.15, 5.1}, 90, 10)));
}

TEST(Enclose, Follows200000VerticesIntoTheirBays) {
  const Shapes shapes{star({50, 10}, 200'000, [](double angle) {
    return 1 + 0.6 * std::sin(5 * angle) + 0.002 * std::sin(9001 * angle);
  })};
  const sim::Fence fence = decoded(shapes, kUs);
  EXPECT_EQ(left_out(shapes, fence), 0U);
  EXPECT_LT(area_of(fence), 1.05 * std::numbers::pi * (1 + 0.6 * 0.6 / 2));
}

TEST(Enclose, TakesAScribbleOf200000Vertices) {
  Dice dice(2);
  Polygon scribble;
  for (int i = 0; i < 200'000; ++i) scribble.outer.push_back({dice.real(50, 51), dice.real(10, 11)});
  const sim::Fence fence = decoded({scribble}, kUs);
  EXPECT_TRUE(std::ranges::all_of(scribble.outer, [&](Point point) { return holds(fence, point); }));
  EXPECT_LT(area_of(fence), 1.01);
}

TEST(Enclose, TakesARingOf200000Spikes) {
  Dice dice(3);
  const Polygon spikes = star({50, 10}, 200'000, [&](double) { return dice.real(0.3, 1); });
  const sim::Fence fence = decoded({spikes}, kUs);
  EXPECT_TRUE(std::ranges::all_of(spikes.outer, [&](Point point) { return holds(fence, point); }));
  EXPECT_LT(area_of(fence), 1.01 * std::numbers::pi);
}

TEST(Enclose, FollowsThousandsOfCirclesRoundABend) {
  Shapes shapes;
  for (const Point point : star({50, 10}, 20'000, [](double) { return 1; }).outer) {
    if (point.lat > 50) shapes.emplace_back(Circle{point, 500});
  }
  const sim::Fence fence = decoded(shapes, kUs);
  EXPECT_EQ(left_out(shapes, fence), 0U);
  EXPECT_LT(area_of(fence), 0.06);  // Their hull has 1.57.
}

TEST(Enclose, KeepsToTheLobesOfARingThatCrossesItself) {
  const Shapes shapes{Polygon{{{50, 10}, {51, 11}, {50, 11}, {51, 10}}}};
  const sim::Fence fence = decoded(shapes, kUs);
  EXPECT_EQ(left_out(shapes, fence), 0U);
  EXPECT_LT(area_of(fence), 0.501);
}

TEST(Enclose, MergesTheNearestShapes) {
  const auto square = [](double lon) {
    return Polygon{{{50, lon}, {50, lon + 1}, {51, lon + 1}, {51, lon}}};
  };
  const sim::Fence fence = decoded({square(0), square(10), square(1.5)}, {2, 100});
  EXPECT_EQ(fence.polygons.size(), 2U);
  EXPECT_LT(area_of(fence), 3.01);
}

TEST(Enclose, CrossesTheAntimeridianInOnePiece) {
  const sim::Fence fence = decoded({Polygon{{{-17, 179}, {-17, -179}, {-16, -179}, {-16, 179}}}}, kUs);
  EXPECT_EQ(fence.polygons.size(), 1U);
  for (const double lon : {179.0, 180.0, -180.0, -179.0}) EXPECT_TRUE(fence.contains({-16.5, lon})) << lon;
  for (const double lon : {178.99, 0.0, -178.99}) EXPECT_FALSE(fence.contains({-16.5, lon})) << lon;
}

TEST(Enclose, MakesACircleOfARingRoundThePole) {
  const sim::Fence fence = decoded({Polygon{{{80, 0}, {80, 120}, {80, -120}}}}, kUs);
  for (const double lon : {-180.0, -60.0, 60.0}) {
    EXPECT_TRUE(holds(fence, {80, lon}) && holds(fence, {90, lon}));
    EXPECT_FALSE(holds(fence, {79.9, lon}));
  }
}

TEST(Enclose, FailsWhereNoFenceCanHoldTheArea) {
  EXPECT_EQ(enclose(Shapes{Circle{{0, 0}, 17e6}}, {}).error().code, "no_fence");
  EXPECT_EQ(enclose({}, {}).error().code, "no_fence");
  EXPECT_EQ(enclose(Shapes{Polygon{}}, {}).error().code, "bad_area");
}

TEST(Handset, IgnoresAFenceThatItCannotRead) {
  using enum sim::Reception::Outcome;
  const auto outcome_with = [](const std::string& hex) {
    // One page in UCS-2, of which the two octets of "A" are useful.
    Bytes content(84);
    content[0] = 1;
    content[2] = 'A';
    content[83] = 2;
    sim::Handset handset("far", CellId::parse("001-01-256001").value());
    handset.set_position(sim::Position{0, 0});
    handset.hear(std::make_shared<const sim::Notification>(sim::Notification{
                     .dcs = 0x48, .content = content, .coordinates = from_hex(hex).value()}),
                 {});
    return handset.receptions().at(0).outcome;
  };
  const std::string circle = "3028c9f49e0e38e000a0";
  EXPECT_EQ(outcome_with(circle), outside_fence);
  for (const std::string& hex :
       {circle.substr(0, 18), circle + "30", circle + "400c00", circle + "2000", std::string("100c1e")})
    EXPECT_EQ(outcome_with(hex), displayed) << hex;
}

}  // namespace
}  // namespace cbc::fence
