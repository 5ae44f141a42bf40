// The cell file, taken into a database that has cells.

#include <algorithm>

#include "cbc/cells/import.hpp"
#include "target.hpp"

namespace cbc::fuzz::cell_file {

using namespace cells;

const std::string kPlain = "mcc,mnc,tac,cell_id,lat,lon\n262,01,7,256001,52.52,13.405\n262,1,8,2,-17,179.9\n";

ImportOptions options_for(Choice choice) {
  ImportOptions options{.mode = choice[0] ? ImportMode::merge : ImportMode::replace,
                        .plmns = {{262, 1}, {234, 30}, {248, 2}, {310, 10, 3}},
                        .radios = {Radio::lte, Radio::nr, Radio::umts, Radio::gsm},
                        .max_bytes = 1 << 18};
  if (choice[1]) options.supplied = {{"plmn", "234-30"}, {"tac", "1"}};
  if (choice[2]) options.radios = {Radio::lte};
  return options;
}

void check_errors(const std::vector<RowError>& errors) {
  require(errors.size() <= kMaxRowErrors, "errors are bounded");
  for (const RowError& error : errors) {
    require(error.line > 0, "an error names its line");
    require_message(error.column);
    require_message(error.message);
  }
}

void check_counts(const Table& before, const Import& import, ImportMode mode) {
  const Table& after = *import.database->table();
  require(import.added == (after.current() - before.current()).size() &&
              import.removed == (before.current() - after.current()).size(),
          "the counts are those of the change");
  require(mode == ImportMode::merge ? import.removed == 0 : after.current().size() == import.imported,
          "a merge removes nothing, and a replacement leaves the file's cells");
  for (CellIndex cell = 0; cell < before.entries().size(); ++cell)
    require(after[cell].id == before[cell].id, "a cell keeps its index");
}

void check_cells(const Database& database) {
  const Table& table = *database.table();
  for (const CellIndex cell : table.current().to_vector(0, 8)) {
    const CellId id = table[cell].id;
    require(table.find(id) == cell && CellId::parse(to_string(id)) == id, "a cell is found by its identity");
    const Details details = database.details(cell);
    require_utf8(details.name);
    const std::string outline = database.coverage_geojson(cell);
    require(outline.find("nan") == std::string::npos && outline.find("inf") == std::string::npos,
            "an outline is of numbers");
    const geo::Point inside = details.coverage.empty() ? details.position : details.coverage[0].outer.at(0);
    if (!details.coverage.empty() && !details.coverage[0].holes.empty()) continue;
    const auto chosen = database.touching(std::vector<geo::Shape>{geo::Circle{inside, 50}});
    require(chosen && chosen->contains(cell), "an alert within a cell's coverage chooses it");
  }
}

void check_round_trips(const Database& database) {
  const std::string csv = database.to_csv();
  require_utf8(csv);
  const auto again = import_csv(database, csv, options_for({}));
  require(again.has_value(), again ? "" : "an export can be imported: " + again.error().detail);
  require(again->added + again->changed + again->removed + again->skipped == 0 &&
              again->database->to_csv() == csv,
          "importing an export changes nothing");
  const auto stored = Database::deserialize(database.serialize());
  require(stored && (*stored)->to_csv() == csv, "the stored form reads back");
}

bool import_file(Choice choice, std::string_view file) {
  static const auto kBefore = import_csv({}, kPlain, options_for({})).value().database;
  static const std::string kStored = kBefore->serialize();
  ImportOptions options = options_for(choice);
  const auto strict = import_csv(*kBefore, file, options);
  options.skip_invalid = true;
  const auto lenient = import_csv(*kBefore, file, options);
  require(kBefore->serialize() == kStored, "the database before is untouched");

  for (const auto* outcome : {&strict, &lenient}) {
    if (!*outcome) require_message(outcome->error().detail);
    check_errors(*outcome ? (*outcome)->errors : outcome->error().errors);
  }
  require(strict.has_value() == (lenient && lenient->invalid == 0),
          "a file is taken if, and only if, no row is faulty");
  if (!lenient) return false;
  require(!strict || strict->database->serialize() == lenient->database->serialize(), "it is taken whole");
  check_counts(*kBefore->table(), *lenient, options.mode);
  check_cells(*lenient->database);
  check_round_trips(*lenient->database);
  return true;
}

Inputs seeds() {
  // NOLINTBEGIN(bugprone-suspicious-missing-comma): files of several lines
  Inputs files{
      kPlain,
      gzipped(kPlain),
      in_utf16(kPlain),
      "radio,mcc,mnc,tac,cell_id,lat,lon,range_m,azimuth,beamwidth,node_bits,name\r\n"
      "LTE,262,01,7,256001,52.52,13.405,1500,0,120,20,\"Mitte, \"\"north\"\"\"\r\n"
      "NR,310,010,70000,68719476735,89.99,-180,0,359.5,360,24,'=Pole\r\n"
      "UMTS,262,01,9,70001,1e1,8,90000,N/A,,,K\xF6ln\r\nGSM,262,01,9,1,0,0,,,,,\r\n",
      "Sites of May\n\nPLMN;eNB ID;Sector;TAC;Latitude;Longitude;Range km\n26201;1000;1;7;52,5;−13,4;1,5\n"
      "26201;1000;1;8;52,5;13,4;2\n26201;1000;x;7;91;13,4;2\n",
      "eci\tlat\tlng\tradius\n256001\t51.5\t-0.1\t1 500\n",
      "plmn|tac|ci|lat|lon|wkt\n262-01|1|1|50|8|POLYGON((8 50,8.1 50,8.1 50.1,8 50),(8.05 50.01,8.09 50.01,"
      "8.09 50.05,8.05 50.01))\n262-01|1|2|0|180|MULTIPOLYGON(((179 0,-179 0,-179 1,179 0)),((178 1,179 1,"
      "179 2,178 1)))\n262-01|1|3|50|8|POINT(8 50)\n",
      "LTE,262,1,7,256001,0,13.405,52.52,1000,3,1,1459692000,1459692000,0\n"};
  // NOLINTEND(bugprone-suspicious-missing-comma)
  Inputs real;
  read_files(real, "../shared/cells", ".csv");
  for (const std::string& file : real) files.push_back(file.substr(0, file.rfind('\n', 1500)));
  return files;
}

const bool kAdded = add(
    {"cells",
     import_file,
     seeds,
     {0, 3},
     "radio plmn mcc mnc tac lac cell_id eci nci enb_id gnb_id sector node_bits lat lon range_m range_km "
     "azimuth beamwidth coverage name LTE NR UMTS GSM 5G 262 010 NaN inf NULL 1e308 1e-320 -0 180 -180 90 "
     "360 65535 268435455 POLYGON(( MULTIPOLYGON((( )) EMPTY \"\" '= − \u00A0 \uFEFF"});

}  // namespace cbc::fuzz::cell_file
