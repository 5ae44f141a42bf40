#include "fixture.hpp"

namespace cbc::plan::fixture {
namespace {

std::string warning_in(const std::string& content) { return info(kWarning + area(content)); }
std::string polygon(std::string_view text) { return tag("polygon", text); }
std::string circle(std::string_view text) { return tag("circle", text); }

const std::string kCounty = geocode("SAME", "006113");
const std::string kThirdCell = geocode("cbc:cell", "262-01-3");
const std::string kNoArea = info(kWarning);
const std::string kFrench = info(kWarning + language("fr"));

TEST_F(Planning, AreasAddUpAndShapesOutrankTheGeocodesBesideThem) {
  expect({{warning_in(kEast), "en:23"},
          {warning_in(kWest + kEast), "en:123"},
          {info(kWarning + area(kWest) + area(kEast) + area("")), "en:123"},
          {info(kWarning + area(kWest) + area(kThirdCell)), "en:123"},
          {warning_in(kWest + kThirdCell + kCounty), "en:12"},
          {warning_in(kAbroad + kThirdCell), "?no_cells +no_cells"}});
}

TEST_F(Planning, ReadsShapesAsTheyAreWritten) {
  expect({{warning_in(polygon("+49.9, 7.9\n\t49.9 ,8.1  5.01e1,8")), "en:1"},
          {warning_in(polygon("49.9,7.5 50.1,9.5 49.9,9.5 50.1,7.5 49.9,7.5")), "en:12"},
          {warning_in(polygon("50,8.9 50,10.1 50,8.9")), "en:23"},
          {warning_in(polygon("-16,179 -16,-179 -18,-179 -18,179 -16,179")), "en:4"},
          {warning_in(polygon("-16,179 -16,181 -18,181 -18,179 -16,179")), "en:4"},
          {warning_in(circle("50.02, 8\n1.3")), "en:1"},
          {warning_in(circle("50.02,8 1.1")), "?no_cells +no_cells"}});
}

TEST_F(Planning, AShapeThatCannotBeReadNeverFallsBackOnAGeocode) {
  for (const std::string& shape :
       {polygon("50 8 50 9 51 9"), polygon("50,8 50,9 51"), polygon("50,8 50,9 51,"),
        polygon("8,50,0 9,50,0 9,51,0"), polygon("50,8, 50,9, 51,9"), polygon("50,8 50,9 51,9..."),
        polygon("90.1,8 50,9 51,9"), polygon("50,361 50,9 51,9"), polygon("nan,8 50,9 51,9"),
        polygon("+-50,8 50,9 51,9"), circle("50,8"), circle("50,8 -1"), circle("50,8 inf"),
        circle("50,8 5 km"), circle("50,8,5"), circle("100,13 5")}) {
    expect({{warning_in(shape + kThirdCell), "!bad_area"}});
  }
  EXPECT_EQ(
      plan(warning_in(kWest) + info(kWarning + area(kWest) + area(kWest + polygon("50,8 99,9"))))
          .fault->detail,
      "info 2: area 2, polygon 2: point 2: \"99,9\" has a latitude beyond 90; the latitude comes first");
}

TEST_F(Planning, EmptyPolygonsAndEpicentresAreNoShape) {
  const std::string epicentre = circle("50,8 0.0");
  expect({{warning_in("<polygon/>" + kThirdCell), "en:3 +shape_ignored"},
          {warning_in(epicentre + kThirdCell), "en:3 +shape_ignored"},
          {warning_in(epicentre + kEast), "en:23 +shape_ignored"},
          {info(kWarning + area(epicentre) + area(kEast)), "en:23 +shape_ignored"},
          {warning_in(epicentre + kCounty), "!unknown_geocode"},
          {warning_in(epicentre), "en:1"},
          {warning_in("<polygon/>"), "!bad_area"}});
}

TEST_F(Planning, Geocodes) {
  expect({{warning_in(geocode("cbc:tai", "262-01-1")), "en:12"},
          {warning_in(geocode("CBC:TAI", "262-01-3 262-01-1..2 262-01-2..3")), "en:1234"},
          {warning_in(geocode("cbc:cell", "262-01-1, 262-01-4") + kThirdCell), "en:134"},
          {warning_in(geocode("cbc:cell", "262-01-1 262-01-9")), "en:1 +unknown_cell"},
          {warning_in(geocode("cbc:tai", "262-02-1")), "?no_cells +no_cells"},
          {warning_in(geocode("cbc:cell", "")), "!bad_area"},
          {warning_in(geocode("cbc:tai", "north")), "!bad_area"},
          {warning_in(kCounty + kThirdCell), "en:3 +unknown_geocode"},
          {info(kWarning + area(kCounty) + area(kWest)), "en:12 +unknown_geocode"}});
  EXPECT_EQ(plan(warning_in(kCounty)).fault->detail,
            "info 1: there is no shape, and these geocodes are not loaded: \"SAME=006113\"");
}

TEST_F(Planning, CellsThatLeftTheDatabaseAreNotChosen) {
  sender.nationwide = true;
  database = import_cells("262,1,1,1,50,8,1000\n", *database);
  expect({{warning_in(geocode("cbc:tai", "262-01-1")), "en:1"},
          {warning_in(kThirdCell), "?no_cells +no_cells"},
          {kNoArea, "en:*1"}});
}

TEST_F(Planning, ATranslationTakesTheFirstArea) {
  sender.nationwide = true;
  const std::string expired = kWarning + tag("expires", "2020-01-01T00:00:00Z");
  expect({{kFrench + warning_in(kWest) + warning_in(kEast), "fr:12 en:12 en:23"},
          {warning_in(kWest) + info(kWarning + language("fr") + area("")), "en:12 fr:12"},
          {info(expired + area(kWest)) + kFrench, "fr:12 +expired"},
          {info(expired + area(polygon("?"))) + kFrench, "!bad_area"},
          {warning_in(kAbroad) + kFrench, "?no_cells +no_cells +no_cells"},
          {warning_in(kWest) + info(kWarning + language("EN")), "!bad_area"}});
}

TEST_F(Planning, TheWholeNetworkNeedsTheRightAndNoAreaAnywhere) {
  expect({{kNoArea, "!forbidden"}});
  sender.nationwide = true;
  expect({{kNoArea + kFrench, "en:*1234 fr:*1234"},
          {warning_in(""), "!bad_area"},
          {kFrench + warning_in(""), "!bad_area"},
          {kNoArea + info(area("")), "!bad_area"},
          {kNoArea + area(kWest), "!bad_area"},
          {info(kWarning + kWest), "!bad_area"},
          {info(kWarning + area(kWest) + kEast), "en:12 +shape_ignored"}});
  database = std::make_shared<cells::Database>();
  expect({{kNoArea, "en:*"}, {warning_in(kWest), "?no_cells +no_cells"}});
}

TEST_F(Planning, AnUpdateWithoutAnAreaKeepsTheOneItHad) {
  sender.nationwide = true;
  expect({{kNoArea, "en ?bad_area"},
          {warning_in(""), "en ?bad_area"},
          {info(kThreat), "!no_text ?bad_area"},
          {warning_in(kWest) + kNoArea + kFrench, "en:12 en fr:12 ?bad_area"}},
         {"Update"});
}

}  // namespace
}  // namespace cbc::plan::fixture
