#include <gtest/gtest.h>
#include <zlib.h>

#include <filesystem>
#include <fstream>
#include <sstream>

#include "cells/fixture.hpp"

namespace cbc::cells {
namespace {

/// The exported rows.
std::string rows_of(const Import& outcome) {
  const std::string csv = outcome.database->to_csv();
  return csv.substr(csv.find('\n') + 1);
}

std::string gzip(std::string text) {
  z_stream stream{};
  deflateInit2(&stream, 6, Z_DEFLATED, 16 + MAX_WBITS, 8, Z_DEFAULT_STRATEGY);
  std::string packed(deflateBound(&stream, text.size()), '\0');
  stream.next_in = reinterpret_cast<Bytef*>(text.data());
  stream.avail_in = static_cast<uInt>(text.size());
  stream.next_out = reinterpret_cast<Bytef*>(packed.data());
  stream.avail_out = static_cast<uInt>(packed.size());
  deflate(&stream, Z_FINISH);
  packed.resize(stream.total_out);
  deflateEnd(&stream);
  return packed;
}

std::string utf16(std::u16string_view text, bool big_endian) {
  std::string bytes;
  for (const char16_t unit : text) {
    bytes += static_cast<char>(big_endian ? unit >> 8 : unit & 0xFF);
    bytes += static_cast<char>(big_endian ? unit & 0xFF : unit >> 8);
  }
  return bytes;
}

TEST(CellFile, IsReadHoweverItWasSaved) {
  const std::string plain = kHeader + ",name\n262,01,7,256001,52.5,13.25,Süd\n";
  const std::u16string wide =
      u"\uFEFFmcc\tmnc\ttac\tcell_id\tlat\tlon\tname\r\n262\t1\t7\t256001\t52,5\t13,25\tSüd\r\n";
  const std::vector<std::string> files{
      plain,
      "\xEF\xBB\xBF" + plain,
      gzip(plain),
      gzip(plain.substr(0, 20)) + gzip(plain.substr(20)),
      utf16(wide, false),
      utf16(wide, true),
      gzip(utf16(wide.substr(1), false)),
      kHeader +
          ",name\r262,1,7,256001,52.5,13.25,S\xFC"
          "d",
      std::string("sep=;\nCell plan, \"May\n;;;\n") + "MCC;MNC;TAC;Cell ID;Latitude;Longitude;Name\n\n" +
          "262;1;7;256001;52,5;13,25;Süd\n;;;\n",
      std::string("\"Lon\", \"Lat\",notes,ECI,TAC,PLMN,CellName\n") +
          "\"13,25\", 52.5 ,\"a\n\"\"b\"\"\",256001,7,26201,\"Süd\"\n",
      "mcc,mnc,tac,eNB ID,Sector,lat,lon,name,azimuth\n262,1,7,1000,1,52.5,13.25,Süd,N/A\n",
      "mcc,mnc,tac,enb_id,cell_id,lat,lon,name,range\n262,1,7,1000,1,52.5,13.25,Süd\n",
      "mcc,mnc,tac,enb_id,cell_id,lat,lon,name,area\n262.0,1.0,7.0,1000,256001,+52.5,13.25,Süd,north,,\n",
      std::string("radio,mcc,net,area,cell,lon,lat,range,name,WKT\n") +
          "lte,262,1,7,256001,13.25,52.5,0,Süd,POINT (13.25 52.5)\n",
  };
  for (std::size_t i = 0; i < files.size(); ++i) {
    SCOPED_TRACE(i);
    EXPECT_EQ(rows_of(imported(files[i])), "LTE,262,01,7,256001,52.5,13.25,2000,,,,Süd,\r\n");
  }
}

TEST(CellFile, MayBeOpenCellIdsExportWithoutAHeader) {
  ImportOptions options = home();
  options.radios = {Radio::lte, Radio::umts};
  const auto outcome = imported(
      "LTE,262,1,7,256001,,13.25,52.5,900,3,1,1290000321,1290000321,0\n"
      "UMTS,262,1,9,65541,,13,52,900,3,1,1290000321,1290000321,0\n"
      "GSM,262,1,9,5,,13,52,900,3,1,1290000321,1290000321,0\n"
      "CDMA,262,1,9,5,,13,52,900,3,1,1290000321,1290000321,0\n"
      "LTE,262,2,7,5,,13,952,900,3,1,1290000321,1290000321,0\n",
      options);
  EXPECT_EQ(rows_of(outcome),
            "LTE,262,01,7,256001,52.5,13.25,900,,,,,\r\nUMTS,262,01,9,5,52,13,900,,,,,\r\n");
  EXPECT_EQ(to_string((*outcome.database->table())[1].id), "umts:262-01-9-5");
  EXPECT_EQ(outcome.skipped, 3);
  EXPECT_TRUE(outcome.errors.empty());
}

TEST(CellFile, AFaultyRowIsNamedByLineAndColumn) {
  struct Case {
    const char* row;
    const char* column;
    const char* message;
  };
  const std::vector<Case> cases{
      {"x,1,7,2,52,13", "mcc", "expected a whole number from 0 to 999, found \"x\""},
      {"262,,7,2,52,13", "mnc", "found nothing"},
      {"262,1,65536,2,52,13", "tac", "0 to 65535"},
      {"262,1,7,268435456,52,13", "cell_id", "0 to 268435455"},
      {"262,1,7,-2,52,13", "cell_id", "\"-2\""},
      {"262,1,7,2.56E+05,52,13", "cell_id", "whole number"},
      {"262,1,7,2,90.1,13", "lat", "-90 to 90"},
      {"262,1,7,2,nan,13", "lat", "\"nan\""},
      {"262,1,7,2,52,181", "lon", "-180 to 180"},
      {"262,1,7,2,52", "lon", "found nothing"},
      {"262,1,7,2,52,13,-5", "Range", "0 or more"},
      {"262,1,7,2,52,13,\"1,500\"", "Range", "decimals or thousands"},
      {"262,1,7,2,\"52,5\",13,1.500", "Range", "decimals or thousands"},
      {"262,1,7,2,52,13,,361", "azimuth", "-360 to 360"},
      {"262,1,7,2,52,13,,0,400", "beamwidth", "0 to 360"},
      {"262,1,7,2,52,13,,,,19", "node_bits", "18, 20, 21 or 28"},
      {"262,1,7,2,52,13,,,,,wifi", "radio", "LTE, NR, UMTS or GSM"},
      {"262,1,7,2,52,13,,,,,,circle", "coverage", "not a WKT POLYGON"},
      {"262,1,7,2,52,13,,,,,,\"POLYGON((52 13,53 13,53 14,52 13))\"", "coverage", "longitude first"},
      {"262,1,7,2,52,13,,,,,,,a,b", "14", "14 fields and the header 13"},
      {"262,1,7,2,52,13,,,,,,,\"open", "name", "never closed"},
      {"262,1,7,2,\"52\"x,13", "lat", "not closed at the end"},
      {"262,1,8,1,52,13", "cell_id", "cell 262-01-1 is also on line 2, with other values"},
  };
  for (const auto& [row, column, message] : cases) {
    SCOPED_TRACE(row);
    const std::string csv = kHeader + ",Range,azimuth,beamwidth,node_bits,radio,coverage,name\r\n" +
                            "262,1,7,1,52,13,,,,,,,\"two\r\nlines\"\r\n\r\n" + row +
                            "\r\n262,1,7,3,52,13\r\n";
    const ImportError error = refused(csv);
    EXPECT_EQ(error.code, "invalid_cells");
    EXPECT_TRUE(error.detail.starts_with(std::string("line 5, column ") + column + ": ")) << error.detail;
    EXPECT_NE(error.detail.find(message), std::string::npos) << error.detail;
    ASSERT_EQ(error.errors.size(), 1);

    const auto rest = imported(csv, {.skip_invalid = true, .plmns = {kPlmn}});
    EXPECT_EQ(rest.imported, 2);
    EXPECT_EQ(rest.skipped, 1);
    EXPECT_EQ(rest.errors, error.errors);
  }
}

TEST(CellFile, AFaultyFileIsRefusedWithTheReason) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"", "the file is empty"},
      {"<html>", "no header is found"},
      {"262,1,7,1,52,13\n" + kHeader + "\n262,1,7,2,52,13\n", "no header is found"},
      {"Plan\nmcc,mnc,cell_id,lat\n", "line 2, column tac: the header lacks tac, lon"},
      {kHeader + ",LAT\n", "line 1, column LAT: columns 5 (\"lat\") and 7 (\"LAT\") mean the same"},
      {kHeader + "\n", "the file has no rows"},
      {kHeader + ",radio\n262,2,7,1,52,13\n262,1,7,1,52,13,GSM\n",
       "1 of networks that are not in network.plmns (such as 262-02); 1 of radios with no configured peer "
       "(GSM)"},
      {gzip(kHeader).substr(0, 20), "the gzip file is damaged"},
      {utf16(u"\uFEFFa\nb", false) + "x", "line 2: not valid UTF-16LE"},
      {"PK\x03\x04", "save it as CSV"},
  };
  for (const auto& [csv, reason] : cases) {
    const ImportError error = refused(csv);
    EXPECT_EQ(error.code, "invalid_cells");
    EXPECT_NE(error.detail.find(reason), std::string::npos) << error.detail;
  }
  EXPECT_EQ(refused(gzip(std::string(100'001, ' ')), {.max_bytes = 100'000}).code, "too_large");
}

TEST(CellFile, ListsOnlyTheFirstFaults) {
  std::string csv = kHeader + "\n262,1,7,1,52,13\n262,1,7,1,53,13\n";
  for (int i = 0; i < 150; ++i) csv += "262,1,7,x,52,13\n";
  const ImportError error = refused(csv);
  ASSERT_EQ(error.errors.size(), kMaxRowErrors);
  EXPECT_EQ(error.errors.front().line, 3);
  EXPECT_EQ(error.errors.back().line, 102);
  EXPECT_TRUE(error.detail.ends_with("(151 rows are faulty; skip_invalid=true takes the others)"))
      << error.detail;
  EXPECT_EQ(imported(csv, {.skip_invalid = true, .plmns = {kPlmn}}).database->position(0).lat, 53);
}

TEST(CellFile, ARepeatedRowIsNoFault) {
  const auto outcome = imported(kHeader + "\n262,1,7,1,52,13\n262,01,7,1,52.0,13\n");
  EXPECT_EQ(outcome.imported, 1);
  EXPECT_EQ(outcome.skipped, 1);
}

TEST(CellFile, TheNetworksPlmnsSettleTheLengthOfAnMnc) {
  const auto plmn_of = [](const std::string& mnc, std::vector<Plmn> plmns) {
    const auto outcome = import_csv({}, kHeader + "\n310," + mnc + ",7,1,52,13", {.plmns = std::move(plmns)});
    return outcome                          ? to_string((*outcome->database->table())[0].id.plmn())
           : outcome.error().errors.empty() ? "skipped"
                                            : "faulty";
  };
  const Plmn two{310, 1, 2};
  const Plmn three{310, 1, 3};
  EXPECT_EQ(plmn_of("1", {two}), "310-01");
  EXPECT_EQ(plmn_of("1", {three}), "310-001");
  EXPECT_EQ(plmn_of("10", {{310, 10, 3}}), "310-010");
  EXPECT_EQ(plmn_of("01", {two, three}), "310-01");
  EXPECT_EQ(plmn_of("001", {two, three}), "310-001");
  EXPECT_EQ(plmn_of("1", {two, three}), "faulty");
  EXPECT_EQ(plmn_of("001", {two}), "skipped");
  EXPECT_EQ(plmn_of("01", {three}), "skipped");
}

TEST(CellFile, NumbersMayBeWrittenAsTheLocaleDoes) {
  const std::string row = "mcc;mnc;tac;cell_id;lat;lon;range\n262;1;7;1;64,1;\u221221,9;";
  for (const char* range : {"12 500", "12\u00A0500", "12\u202F500,0", "12\240500"}) {
    const Details details = imported(row + range).database->details(0);
    EXPECT_EQ(details.position, (geo::Point{64.1, -21.9}));
    EXPECT_EQ(details.range_m, 12'500) << range;
  }
  for (const char* range : {"12 50", "1 2500", "1,5 000"})
    EXPECT_EQ(refused(row + range).errors.at(0).column, "range") << range;
}

TEST(CellFile, RangesAreDefaultedAndCapped) {
  const auto outcome =
      imported(kHeader + ",Range (km)\n262,1,7,1,52,13,\n262,1,7,2,52,13,1.1\n262,1,7,3,52,13,4000\n",
               {.plmns = {kPlmn}, .default_range_m = 700, .max_range_m = 9000});
  EXPECT_EQ(outcome.database->details(0).range_m, 700);
  EXPECT_EQ(outcome.database->details(1).range_m, 1100);
  EXPECT_EQ(outcome.database->details(2).range_m, 9000);
  EXPECT_EQ(outcome.capped, 1);
}

TEST(CellFile, SuppliedValuesFillOnlyWhatItLacks) {
  ImportOptions options = home();
  options.supplied = {{"plmn", "262-01"}, {"tac", "9"}};
  EXPECT_EQ(rows_of(imported("tac,eci,lat,lon\n7,1,52,13\n", options)), "LTE,262,01,7,1,52,13,2000,,,,,\r\n");
  options.supplied = {{"mcc", "262"}, {"mnc", "01"}, {"tac", "9"}};
  EXPECT_EQ(rows_of(imported("plmn,eci,lat,lon\n262-01,1,52,13\n262-02,2,52,13\n", options)),
            "LTE,262,01,9,1,52,13,2000,,,,,\r\n");
  EXPECT_TRUE(is_column_name("plmn"));
  EXPECT_FALSE(is_column_name("skip_invalid"));
}

TEST(CellFile, RealFilesImportOrSayWhatTheyNeed) {
  const std::filesystem::path folder = "../shared/cells";
  if (!std::filesystem::exists(folder)) GTEST_SKIP() << folder << " is absent";
  const auto file = [&](const char* name) {
    return (std::ostringstream() << std::ifstream(folder / name).rdbuf()).str();
  };
  const std::vector radios{Radio::lte, Radio::umts, Radio::gsm};

  const auto tartu = file("ee-248-tartu-opencellid.csv");
  ImportOptions estonia{.plmns = {{248, 1}, {248, 2}, {248, 3}}};
  EXPECT_NE(refused(tartu, estonia).detail.find("is also on line"), std::string::npos);
  estonia.skip_invalid = true;
  EXPECT_EQ(imported(tartu, estonia).imported, 656);

  EXPECT_EQ(
      imported(file("fr-208-opencellid-noheader.csv"), {.plmns = {{208, 20}}, .radios = radios}).imported,
      298);
  const auto world = file("world-opencellid-first1000.csv");
  EXPECT_NE(refused(world).detail.find("no configured peer"), std::string::npos);
  EXPECT_EQ(imported(world, {.plmns = {{262, 2}}, .radios = radios}).imported, 496);

  const auto sectors = file("gb-23430-lte-sectors.csv");
  ImportOptions britain{.skip_invalid = true, .plmns = {{234, 30}}};
  EXPECT_NE(refused(sectors, britain).detail.find("lacks mcc, mnc, tac"), std::string::npos);
  britain.supplied = {{"plmn", "234-30"}, {"tac", "1"}};
  EXPECT_EQ(imported(sectors, britain).imported, 1006);
}

}  // namespace
}  // namespace cbc::cells
