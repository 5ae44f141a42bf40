#include <gtest/gtest.h>

#include "cbc/geocodes/import.hpp"

namespace cbc::geocodes {
namespace {

constexpr std::string_view kLake = R"({"type":"FeatureCollection","features":[{"type":"Feature","id":"a\"b",
  "geometry":{"type":"GeometryCollection","geometries":[{"type":"Polygon",
  "coordinates":[[[0,50,7],[4,50],[4,54],[0,50]],[[2,51],[3,52],[3,51],[2,51]]]}]}}]})";

Catalogue loaded() {
  Catalogue catalogue;
  catalogue.put(std::make_shared<const Set>(import_file(kLake, {.name = "Lake"}).value().set));
  catalogue.put(
      std::make_shared<const Set>(import_file("code,cell\n01,262-01-9\n", {.name = "Ward"}).value().set));
  return catalogue;
}

TEST(Catalogue, ComesBackFromTheStoreAsItWasRead) {
  const Catalogue catalogue = Catalogue::deserialize(loaded().serialize()).value();
  const geo::Polygon lake{{{50, 0}, {50, 4}, {54, 4}, {50, 0}}, {{{51, 2}, {52, 3}, {51, 3}, {51, 2}}}};
  EXPECT_EQ(*catalogue.sets().at("lake"), (Set{"Lake", {{"a\"b", {.polygons = {lake}}}}}));
  EXPECT_EQ(*catalogue.sets().at("ward"), (Set{"Ward", {{"01", {.cells = {CellId({262, 1}, 9)}}}}}));
}

TEST(Catalogue, RefusesATruncatedOrAlteredBlob) {
  const std::string blob = loaded().serialize();
  for (std::size_t i = 0; i < blob.size(); ++i) {
    std::string altered = blob;
    altered[i] ^= 1;
    EXPECT_FALSE(Catalogue::deserialize(altered)) << i;
    EXPECT_FALSE(Catalogue::deserialize(blob.substr(0, i))) << i;
  }
}

TEST(Outlines, ReadBackToTheSameSet) {
  const auto set = loaded().find("LAKE");
  EXPECT_EQ(import_file(to_geojson(*set), {.name = "Lake"}).value().set, *set);
}

}  // namespace
}  // namespace cbc::geocodes
