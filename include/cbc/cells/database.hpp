#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "cbc/base/result.hpp"
#include "cbc/cells/table.hpp"
#include "cbc/geo/shape.hpp"

namespace cbc::cells {

/// What the cell file says of a cell, beyond its entry in the table.
struct Details {
  geo::Point position;
  double range_m = 0;
  std::optional<double> azimuth;
  std::optional<double> beamwidth;
  /// Where there is one, it stands in place of range and sector.
  std::vector<geo::Polygon> coverage;
  /// Valid UTF-8.
  std::string name;
};

class Sites;

/// One generation of the cell database (target cbc::cells). It is immutable, so any thread may use it.
/// Whatever takes a `CellIndex` takes any index of `table()`, also that of a retired cell.
class Database {
 public:
  /// Without cells.
  Database();
  /// `sites` has one site for each entry of `table`.
  Database(std::shared_ptr<const Table> table, Sites sites);

  const std::shared_ptr<const Table>& table() const { return table_; }
  Details details(CellIndex cell) const;
  geo::Point position(CellIndex cell) const;
  /// A GeoJSON geometry: the cell's polygon, else its sector, else its disc.
  std::string coverage_geojson(CellIndex cell) const;

  /// The current cells whose coverage touches one of the shapes. Fails with `bad_area`.
  Result<CellSet> touching(std::span<const geo::Shape> shapes) const;

  /// The current cells as a cell file, which reads back to the same cells.
  std::string to_csv() const;

  /// A versioned binary form with a checksum.
  std::string serialize() const;
  /// Fails with `corrupt_cells`.
  static Result<std::shared_ptr<const Database>> deserialize(std::string_view bytes);

  /// The flat arrays, whose type is private to this module.
  const Sites& sites() const;

 private:
  struct Geometry;

  std::shared_ptr<const Table> table_;
  std::shared_ptr<const Geometry> geometry_;
};

}  // namespace cbc::cells
