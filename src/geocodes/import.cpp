#include "cbc/geocodes/import.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "cbc/base/text.hpp"
#include "cbc/cells/csv.hpp"
#include "cbc/cells/encoding.hpp"
#include "geojson.hpp"

namespace cbc::geocodes {
namespace {

constexpr std::size_t kMaxTitleRows = 50;
constexpr std::size_t kMaxNameSize = 200;

struct Header {
  /// At the first row.
  cells::CsvReader rows;
  std::size_t code;
  std::size_t cell;
  std::size_t width;
};

std::vector<std::size_t> columns_named(const cells::Record& record, std::string_view name) {
  std::vector<std::size_t> columns;
  for (std::size_t column = 0; column < record.fields.size(); ++column) {
    if (equals_ignoring_case(record.fields[column], name)) columns.push_back(column);
  }
  return columns;
}

Result<Header> find_header(std::string_view text) {
  for (const char separator : {',', ';', '\t', '|'}) {
    cells::CsvReader reader(text, separator);
    for (std::size_t titles = 0; titles <= kMaxTitleRows; ++titles) {
      const cells::Record* record = reader.next();
      // The search ends at the data, so that no row is ever passed over as a title.
      if (record == nullptr ||
          std::ranges::any_of(record->fields, [](auto field) { return CellId::parse(field).has_value(); }))
        break;
      const auto codes = columns_named(*record, "code");
      const auto cells = columns_named(*record, "cell");
      if (codes.empty() || cells.empty()) continue;
      if (codes.size() + cells.size() > 2)
        return invalid(fmt::format("line {}: the header names code or cell twice", record->line));
      const std::size_t width = record->fields.size();
      return Header{std::move(reader), codes[0], cells[0], width};
    }
  }
  return invalid(
      "line 1: expected a GeoJSON FeatureCollection, or a header that names the columns code and cell");
}

Result<> add_row(const cells::Record& row, const Header& header, Set& set) {
  const auto fault = [&](const auto& column, std::string_view message) {
    return invalid(fmt::format("line {}, column {}: {}", row.line, column, message));
  };
  const auto field = [&](std::size_t column) {
    return column < row.fields.size() ? row.fields[column] : std::string_view();
  };
  if (!row.fault.empty()) return fault(row.fields.size(), row.fault);
  for (std::size_t column = header.width; column < row.fields.size(); ++column) {
    if (!field(column).empty())
      return fault(column + 1, "the row is longer than the header; give each cell a row");
  }
  if (field(header.code).empty()) return fault("code", "it is empty");
  const auto cell = CellId::parse(field(header.cell));
  if (!cell)
    return fault("cell", "expected a cell such as 262-01-256001, found " + quote(field(header.cell)));
  set.places[cells::to_utf8(cells::read_text(field(header.code)))].cells.push_back(*cell);
  return {};
}

Result<Import> read_csv(std::string_view text, const ImportOptions& options) {
  auto header = find_header(text);
  if (!header) return fail(header.error());
  if (options.property) return invalid("the parameter property is for GeoJSON, and the file is a CSV");
  Set set{.name = options.name};
  while (const cells::Record* row = header->rows.next()) {
    if (auto added = add_row(*row, *header, set); !added) return fail(added.error());
  }
  for (auto& [code, place] : set.places) {
    std::sort(place.cells.begin(), place.cells.end(), [](CellId a, CellId b) { return a.key < b.key; });
    place.cells.erase(std::unique(place.cells.begin(), place.cells.end()), place.cells.end());
  }
  return Import{std::move(set)};
}

Result<> check_name(const std::string& name) {
  if (to_lower(name).starts_with("cbc:")) return invalid("a valueName that starts with cbc: is built in");
  if (name.empty() || name.size() > kMaxNameSize || trim(name) != name || cells::to_utf8(name) != name ||
      std::ranges::any_of(name, [](unsigned char c) { return c < ' '; })) {
    return invalid(
        fmt::format("the valueName is {}; expected 1 to {} octets of printable UTF-8 without outer spaces",
                    quote(name), kMaxNameSize));
  }
  return {};
}

}  // namespace

Result<Import> import_file(std::string_view file, const ImportOptions& options) {
  if (auto usable = check_name(options.name); !usable) return fail(usable.error());
  std::string storage;
  const auto text = cells::decode_file(file, options.max_bytes, storage);
  if (!text) return text.error().code == "too_large" ? fail(text.error()) : invalid(text.error().detail);
  auto outcome = trim(*text).starts_with('{') ? read_geojson(*text, options) : read_csv(*text, options);
  if (outcome && outcome->set.places.empty()) return invalid("the file has no code with a polygon or a cell");
  return outcome;
}

}  // namespace cbc::geocodes
