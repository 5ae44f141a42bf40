#include <gtest/gtest.h>
#include <zlib.h>

#include <cstring>

#include "cells/fixture.hpp"

namespace cbc::cells {
namespace {

using Cells = std::vector<CellIndex>;

CellId cell(std::uint64_t identity) { return {kPlmn, identity}; }
TrackingArea area(std::uint32_t code) { return {kPlmn, code}; }

Cells near(const Database& database, geo::Point point, double radius_m = 10) {
  const geo::Shape circle = geo::Circle{point, radius_m};
  return database.touching({&circle, 1}).value().to_vector();
}

ImportOptions every_radio() {
  return {.plmns = {kPlmn, {310, 10, 3}}, .radios = {Radio::lte, Radio::nr, Radio::gsm}};
}

const std::string kVaried =
    kHeader +
    ",range_m,azimuth,beamwidth,name,coverage,radio,node_bits\n"
    "262,1,7,1,0,0,3000,90,60,\"=SUM(1,2)\"\n"
    "262,1,7,2,0,0,3000,-90.25,,\"say \"\"hi\"\"\"\n"
    "262,1,7,3,0,0,3000,,,'tis,\"POLYGON((1 1,2 1,2 2,1 1),(1.7 1.1,1.9 1.1,1.9 1.3,1.7 1.1))\",,28\n"
    "310,10,16777215,68719476735,-33.1234567,-179.9999999,,,,''-1,,NR,32\n"
    "262,1,7,4,50.00001,0.00001,,,,,,GSM\n";

TEST(Table, ListsEverySubsetWithItsAreas) {
  std::vector<Table::Entry> entries;
  for (const std::uint32_t code : {1, 1, 1, 2, 3, 3, 1, 4, 4, 4})
    entries.push_back({cell(100 - entries.size()), area(code)});
  const Table table(1, entries, CellSet::range(0, 10));
  for (unsigned subset = 0; subset < 1024; ++subset) {
    CellSet cells;
    std::vector<CellId> expected_ids, ids;
    std::vector<TrackingArea> expected_areas, areas;
    for (CellIndex index = 0; index < 10; ++index) {
      if ((subset >> index & 1) == 0) continue;
      cells.add(index);
      expected_ids.push_back(entries[index].id);
      if (expected_areas.empty() || expected_areas.back() != entries[index].area)
        expected_areas.push_back(entries[index].area);
    }
    table.list(cells, ids, areas);
    ASSERT_EQ(ids, expected_ids) << subset;
    ASSERT_EQ(areas, expected_areas) << subset;
  }
}

TEST(Table, FindsCellsByIdentityNodeAndArea) {
  const Table table(
      1, {{cell(0x302), area(2)}, {cell(0x101), area(1)}, {cell(0x181), area(3), 21}, {cell(0x301), area(2)}},
      {0, 1, 2});
  EXPECT_EQ(table.find(cell(0x301)), 3);
  EXPECT_EQ(table.find(cell(0x300)), std::nullopt);
  EXPECT_EQ(table.find(CellId({262, 2}, 0x301)), std::nullopt);
  EXPECT_EQ(table.find_all(std::vector{cell(0x301), cell(9), cell(0x302), cell(0x101)}).to_vector(),
            (Cells{0, 1, 3}));

  EXPECT_EQ(table.node_of(1), NodeId(kPlmn, 1));
  EXPECT_EQ(table.node_of(2), NodeId(kPlmn, 3, 21));
  const auto cells_of = [&](NodeId node) { return table.cells_of({&node, 1}).to_vector(); };
  EXPECT_EQ(cells_of({kPlmn, 3}), (Cells{0, 3}));
  EXPECT_EQ(cells_of({kPlmn, 1}), Cells{1});
  EXPECT_EQ(cells_of({kPlmn, 3, 21}), Cells{2});
  EXPECT_EQ(cells_of({kPlmn, 0, 18}), (Cells{0, 1, 3}));
  EXPECT_EQ(cells_of({kPlmn, 0x302, 28}), Cells{0});
  EXPECT_EQ(cells_of({kPlmn, 2}), Cells{});

  EXPECT_EQ(table.cells_in(std::vector<TrackingAreaRange>{{area(2), area(9)}}).to_vector(), (Cells{0, 2, 3}));
  EXPECT_EQ(
      table.cells_in(std::vector<TrackingAreaRange>{{area(0), area(1)}, {area(4), area(4)}}).to_vector(),
      Cells{1});
}

TEST(Database, StartsEmpty) {
  const auto database = Database::deserialize(Database().serialize()).value();
  EXPECT_TRUE(database->table()->entries().empty());
  EXPECT_EQ(near(*database, {0, 0}), Cells{});
}

TEST(Database, CellsKeepTheirIndexAcrossImports) {
  const auto first = imported(kHeader + "\n262,1,2,10,10,0\n262,1,1,30,30,0\n262,1,1,20,20,0\n");
  EXPECT_EQ(first.added, 3);
  const auto second =
      imported(kHeader + "\n262,1,1,5,5,0\n262,1,3,10,10,0\n262,1,1,20,20,0\n", home(), *first.database);
  EXPECT_EQ(std::tuple(second.added, second.changed, second.removed), std::tuple(1, 1, 1));
  EXPECT_EQ(second.database->table()->current().to_vector(), (Cells{0, 2, 3}));
  EXPECT_EQ(near(*first.database, {30, 0}), Cells{1});
  EXPECT_EQ(near(*second.database, {30, 0}), Cells{});
  EXPECT_EQ(second.database->position(1).lat, 30);

  const auto third = imported(kHeader + "\n262,1,4,30,31,0\n", {.mode = ImportMode::merge, .plmns = {kPlmn}},
                              *second.database);
  EXPECT_EQ(std::tuple(third.added, third.changed, third.removed), std::tuple(1, 0, 0));
  const auto stored = Database::deserialize(third.database->serialize()).value();
  const Table& table = *stored->table();
  EXPECT_EQ(table.generation(), 3);
  EXPECT_EQ(table.current().size(), 4);
  for (CellIndex index = 0; const int identity : {20, 30, 10, 5})
    EXPECT_EQ(table[index++].id, cell(identity));
  ASSERT_EQ(table.moves_since(1).size(), 2);
  EXPECT_EQ(std::pair(table.moves_since(1)[0].cell, table.moves_since(1)[0].from), std::pair(2U, area(2)));
  ASSERT_EQ(table.moves_since(2).size(), 1);
  EXPECT_EQ(std::pair(table.moves_since(2)[0].cell, table.moves_since(2)[0].from), std::pair(1U, area(1)));
  EXPECT_TRUE(table.moves_since(3).empty());
  EXPECT_EQ(Database::deserialize(second.database->serialize()).value()->table()->current().to_vector(),
            (Cells{0, 2, 3}));
}

TEST(Database, ChoosesByPolygonElseSectorElseDisc) {
  const auto database = Database::deserialize(imported(kVaried, every_radio()).database->serialize()).value();
  EXPECT_EQ(near(*database, {0, 0.02}), (Cells{0, 1}));
  EXPECT_EQ(near(*database, {0, -0.02}), Cells{1});
  EXPECT_EQ(near(*database, {1.4, 1.5}), Cells{2});
  EXPECT_EQ(near(*database, {1.15, 1.85}), Cells{});
  EXPECT_TRUE(database->coverage_geojson(0).starts_with(R"({"type":"Polygon","coordinates":[[[0,0],)"));
  EXPECT_TRUE(database->coverage_geojson(2).starts_with(R"({"type":"Polygon","coordinates":[[[1,1],[2,1],)"));
  const geo::Shape bad = geo::Circle{{91, 0}, 1};
  EXPECT_EQ(database->touching({&bad, 1}).error().code, "bad_area");
}

TEST(Database, AnExportReadsBackAndHoldsNoFormula) {
  const auto database = imported(kVaried, every_radio()).database;
  const std::string csv = database->to_csv();
  EXPECT_NE(csv.find("LTE,262,01,7,1,0,0,3000,90,60,,\"'=SUM(1,2)\",\r\n"), std::string::npos) << csv;
  EXPECT_EQ(database->details(0).name, "=SUM(1,2)");
  EXPECT_EQ(database->details(1).name, "say \"hi\"");
  EXPECT_EQ(database->details(1).azimuth, 269.75);
  EXPECT_EQ(database->details(2).name, "'tis");
  EXPECT_EQ(imported(csv, every_radio()).database->serialize(), database->serialize());
}

TEST(Database, RefusesATruncatedOrAlteredBlob) {
  const std::string blob = imported(kVaried, every_radio()).database->serialize();
  for (std::size_t i = 0; i < blob.size(); ++i) {
    std::string altered = blob;
    altered[i] ^= 0x10;
    for (const std::string& bytes : {blob.substr(0, i), altered}) {
      const auto database = Database::deserialize(bytes);
      ASSERT_FALSE(database) << i;
      EXPECT_EQ(database.error().code, "corrupt_cells");
    }
  }
  std::string newer = blob;
  newer[8] = 2;
  EXPECT_NE(Database::deserialize(newer).error().detail.find("has version 2"), std::string::npos);
}

TEST(Database, ABlobWithARightChecksumIsStillChecked) {
  const std::string blob = imported(kVaried, every_radio()).database->serialize();
  const std::size_t end = blob.size() - 4;
  std::size_t refusals = 0;
  for (std::size_t i = 0; i < end; ++i) {
    std::string altered = blob;
    altered[i] = '\x7F';
    const auto sum =
        static_cast<std::uint32_t>(crc32_z(0, reinterpret_cast<const Bytef*>(altered.data()), end));
    std::memcpy(&altered[end], &sum, sizeof sum);
    const auto database = Database::deserialize(altered);
    refusals += database ? 0 : 1;
    if (database) {
      EXPECT_EQ(near(**database, {0, 0}, 21'000'000), (*database)->table()->current().to_vector()) << i;
    }
  }
  EXPECT_GT(refusals, 80);
}

}  // namespace
}  // namespace cbc::cells
