#include "cbc/geo/shape.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <numbers>

#include "cbc/geo/index.hpp"

namespace cbc::geo {
namespace {

bool touches(const Coverage& coverage, const Shape& shape) {
  return !Index({0}, [&](Index::Item) { return coverage; }).touching({&shape, 1}).value().empty();
}
bool holds(const Shape& shape, Point point) { return touches(Sector{point, 1}, shape); }
Polygon box(double south, double west, double north, double east) {
  return {{{south, west}, {south, east}, {north, east}, {north, west}, {south, west}}};
}
double degrees(double whole, double minutes, double seconds) { return whole + minutes / 60 + seconds / 3600; }

TEST(Distance, AgreesWithKnownLengthsOnTheEllipsoid) {
  EXPECT_NEAR(distance_m({0, 0}, {0, 1}), 111'319.49, 0.01);
  EXPECT_NEAR(distance_m({0, 179.5}, {0, -179.5}), 111'319.49, 0.01);
  EXPECT_NEAR(distance_m({0, 0}, {1, 0}), 110'574.39, 0.05);
  EXPECT_NEAR(distance_m({89.5, 0}, {89.5, 180}), 111'693.95, 0.05);
  EXPECT_NEAR(distance_m({0, 0}, {90, 0}), 10'001'965.7, 200);
  // Flinders Peak to Buninyong, the usual example for Vincenty's formulae.
  const Point flinders{-degrees(37, 57, 3.72030), degrees(144, 25, 29.52440)};
  const Point buninyong{-degrees(37, 39, 10.15610), degrees(143, 55, 35.38390)};
  EXPECT_NEAR(distance_m(flinders, buninyong), 54'972.271, 0.01);
  EXPECT_LT(distance_m(destination(flinders, degrees(306, 52, 5.37), 54'972.271), buninyong), 0.05);
}

TEST(Touching, IsRightToTheMetreAtSeventyNorth) {
  // At 70 degrees a degree of longitude is 38,186.5 m, and one of latitude 111,562 m.
  for (const Shape& east : {Shape{box(69, 20.1, 71, 21)}, Shape{Circle{{70, 20.1}, 0}}}) {
    EXPECT_TRUE(touches(Sector{{70, 20}, 3820}, east));
    EXPECT_FALSE(touches(Sector{{70, 20}, 3818}, east));
  }
  // The long edge follows its parallel; a great circle would pass 200 km to the north.
  EXPECT_TRUE(touches(Sector{{70, 20}, 1116}, box(70.01, -10, 80, 50)));
  EXPECT_FALSE(touches(Sector{{70, 20}, 1115}, box(70.01, -10, 80, 50)));
}

TEST(Touching, ASectorReachesOnlyWhereItPoints) {
  const Polygon east = box(-1, 0.01, 1, 1);  // 1,113 m away
  EXPECT_TRUE(touches(Sector{{0, 0}, 2000, 90, 10}, east));
  EXPECT_FALSE(touches(Sector{{0, 0}, 2000, 270, 120}, east));
  // A side at 35 degrees gets 1,147 m to the east, and one at 33 degrees 1,089 m.
  EXPECT_TRUE(touches(Sector{{0, 0}, 2000, 350, 90}, east));
  EXPECT_FALSE(touches(Sector{{0, 0}, 2000, 350, 86}, east));
  EXPECT_TRUE(touches(Sector{{0, 0}, 2000, 270, 250}, east));
  EXPECT_TRUE(touches(Sector{{0, 0.01}, 2000, 270, 60}, east));
  // The centre is 60 degrees off the nearer side, and so 964 m from it.
  EXPECT_TRUE(touches(Sector{{0, 0}, 2000, 0, 60}, Circle{{0, 0.01}, 965}));
  EXPECT_FALSE(touches(Sector{{0, 0}, 2000, 0, 60}, Circle{{0, 0.01}, 963}));
}

TEST(Touching, AnAreaMayLieWhollyInsideACoverageOrInItsHole) {
  const Polygon tiny = box(0.001, 0.001, 0.002, 0.002);
  EXPECT_TRUE(touches(Sector{{0, 0}, 5000, 45, 90}, tiny));
  Polygon coverage = box(-1, -1, 1, 1);
  for (const Shape& shape : {Shape{tiny}, Shape{Circle{{0, 0}, 100}}})
    EXPECT_TRUE(touches(std::vector{coverage}, shape));
  coverage.holes = {box(-0.1, -0.1, 0.1, 0.1).outer};
  for (const Shape& shape : {Shape{tiny}, Shape{Circle{{0, 0}, 100}}})
    EXPECT_FALSE(touches(std::vector{coverage}, shape));
  EXPECT_FALSE(touches(Sector{{0, 0}, 11'000}, coverage));
  EXPECT_TRUE(touches(Sector{{0, 0}, 11'100}, coverage));
}

TEST(Touching, CrossesTheAntimeridian) {
  const Polygon with_seam{
      {{-18, 179}, {-18, 180}, {-18, -180}, {-18, -179}, {-16, -179}, {-16, -180}, {-16, 180}, {-16, 179}}};
  for (const Polygon& fiji : {box(-18, 179, -16, -179), box(-18, 179, -16, 181), with_seam}) {
    for (const double lon : {179.5, 180.0, -180.0, -179.5}) EXPECT_TRUE(holds(fiji, {-17, lon})) << lon;
    for (const double lon : {178.0, 0.0, -178.0}) EXPECT_FALSE(holds(fiji, {-17, lon})) << lon;
  }
  EXPECT_TRUE(touches(Sector{{0, 179.99}, 2300}, box(-1, -179.99, 1, -179)));
  EXPECT_FALSE(touches(Sector{{0, 179.99}, 2200}, box(-1, -179.99, 1, -179)));
  EXPECT_TRUE(holds(box(-85, -180, 85, 180), {50, 10}));
  EXPECT_FALSE(holds(box(-85, -180, 85, 180), {86, 10}));
}

TEST(Touching, ReachesOverThePoles) {
  for (const double side : {1.0, -1.0}) {
    const Polygon cap{{{80 * side, 0}, {81 * side, 120}, {80 * side, -120}}};
    for (const double lon : {-180.0, 0.0, 60.0, 120.0}) {
      EXPECT_TRUE(holds(cap, {85 * side, lon}));
      EXPECT_FALSE(holds(cap, {79 * side, lon}));
    }
    // 0.02 degrees over the pole are 2,234 m.
    const Polygon beyond = box(89 * side, 170, 89.99 * side, -170);
    EXPECT_TRUE(touches(Sector{{89.99 * side, 0}, 2240}, beyond));
    EXPECT_FALSE(touches(Sector{{89.99 * side, 0}, 2220}, beyond));
  }
}

TEST(Touching, CutsNothingOffAFaultyRing) {
  const Polygon bow_tie{{{0, 0}, {2, 2}, {0, 2}, {2, 0}}};
  EXPECT_TRUE(holds(bow_tie, {1, 0.3}));
  EXPECT_TRUE(holds(bow_tie, {1, 1.7}));
  EXPECT_FALSE(holds(bow_tie, {0.3, 1}));
  const Polygon pentagram{{{1, 0}, {-0.81, 0.59}, {0.31, -0.95}, {0.31, 0.95}, {-0.81, -0.59}}};
  EXPECT_TRUE(holds(pentagram, {0, 0}));
  const Polygon spike{{{0, 0}, {0, 1}, {0, 3}, {0, 1}, {1, 1}}};
  EXPECT_TRUE(holds(spike, {0, 2}));
  EXPECT_TRUE(holds(Polygon{{{0, 0}, {2, 2}}}, {1, 1}));
  EXPECT_FALSE(holds(Polygon{{{0, 0}, {2, 2}}}, {1, 1.01}));
  EXPECT_TRUE(touches(Sector{{0, 0}, 2000}, Polygon{{{0.01, 0}, {0.01, 0}}}));
  EXPECT_FALSE(touches(Sector{{0, 0}, 2000, 180, 90}, Polygon{{{0.01, 0}}}));
}

TEST(Touching, TakesTheMostVerticesAndNoMore) {
  Polygon round;
  for (std::size_t i = 0; i < kMaxVertices; ++i) {
    const double angle = 2 * std::numbers::pi * static_cast<double>(i) / kMaxVertices;
    round.outer.push_back({std::sin(angle), std::cos(angle)});
  }
  round.outer.push_back(round.outer.front());
  EXPECT_TRUE(holds(round, {0.7, 0.7}));
  EXPECT_FALSE(holds(round, {0.71, 0.71}));
  round.outer.back() = {0, 0};
  EXPECT_EQ(check(round).error().detail, "a polygon has 200001 vertices, and the limit is 200000");
}

TEST(Check, NamesWhatIsWrong) {
  const std::vector<std::pair<Shape, std::string>> cases{
      {Polygon{}, "a ring has no vertex"},
      {box(0, 0, 91, 1), "vertex 3: latitude 91 is beyond 90"},
      {Circle{{0, NAN}, 1}, "longitude nan is beyond 360"},
      {Circle{{0, 0}, -1}, "a circle cannot have a radius of -1 m"},
      {Polygon{{{1, 0}, {1, 120}, {1, -120}, {2, 0}, {2, 120}, {2, -120}}},
       "a ring goes round the globe more than once"},
  };
  for (const auto& [shape, detail] : cases)
    EXPECT_EQ(Index({}, {}).touching({&shape, 1}), fail("bad_area", detail)) << detail;
}

TEST(GeoJson, HasClosedAnticlockwiseRingsWithTheLongitudeFirst) {
  std::vector<Shape> shapes;
  EXPECT_EQ(to_geojson(shapes), "");
  shapes.emplace_back(Polygon{{{50, 179}, {51, 179}, {50, -179.5}}});
  EXPECT_EQ(to_geojson(shapes),
            R"({"type":"Polygon","coordinates":[[[179,50],[180.5,50],[179,51],[179,50]]]})");
  shapes.emplace_back(Circle{{0, 0}, 111'319.49});
  const std::string json = to_geojson(shapes);
  EXPECT_TRUE(json.starts_with(R"({"type":"MultiPolygon","coordinates":[[[[179,50],)")) << json;
  EXPECT_NE(json.find(",[1,0],"), std::string::npos) << json;
  EXPECT_TRUE(json.ends_with("]]]]}")) << json;
}

TEST(Wkt, ReadsPolygonsAndRefusesTheRest) {
  const std::string text = "MULTIPOLYGON(((0 0,4 0,4 3,0 0),(2 1,3 1,3 2,2 1)),((7.5 8,9 8,9 9,7.5 8)))";
  const auto polygons = parse_wkt(text).value();
  ASSERT_EQ(polygons.size(), 2);
  EXPECT_EQ(polygons[1].outer[0], (Point{8, 7.5}));
  EXPECT_EQ(to_wkt(polygons), text);
  EXPECT_EQ(to_wkt(parse_wkt("SRID=4326;polygon Z ((0 0 9, 1 0 9, 1 1 9, 0 0 9))").value()),
            "POLYGON((0 0,1 0,1 1,0 0))");
  for (const char* bad : {"", "LINESTRING(0 0,1 1)", "POLYGON EMPTY", "POLYGON((0 0,1 0,1 1",
                          "POLYGON((0 0,1 0,1 91,0 0))", "POLYGON((0 0,1 0,1 1,0 0)),((5 5,6 5,6 6,5 5))"})
    EXPECT_FALSE(parse_wkt(bad)) << bad;
}

}  // namespace
}  // namespace cbc::geo
