#include "cbc/cells/database.hpp"

#include "sites.hpp"

namespace cbc::cells {

struct Database::Geometry {
  Geometry(Sites all, const CellSet& current)
      : sites(std::move(all)),
        index(current.to_vector(), [this](CellIndex cell) { return sites.coverage(cell); }) {}
  Geometry(const Geometry&) = delete;
  Geometry& operator=(const Geometry&) = delete;

  Sites sites;
  geo::Index index;
};

Database::Database() : Database(std::make_shared<const Table>(), Sites{}) {}

Database::Database(std::shared_ptr<const Table> table, Sites sites)
    : table_(std::move(table)),
      geometry_(std::make_shared<const Geometry>(std::move(sites), table_->current())) {}

const Sites& Database::sites() const { return geometry_->sites; }
Details Database::details(CellIndex cell) const { return sites().details(cell); }
geo::Point Database::position(CellIndex cell) const { return sites().position(cell); }

std::string Database::coverage_geojson(CellIndex cell) const {
  const geo::Coverage coverage = sites().coverage(cell);
  if (const auto* sector = std::get_if<geo::Sector>(&coverage)) {
    const geo::Shape shape = geo::outline(*sector);
    return geo::to_geojson({&shape, 1});
  }
  const auto& parts = std::get<std::vector<geo::Polygon>>(coverage);
  return geo::to_geojson(std::vector<geo::Shape>(parts.begin(), parts.end()));
}

Result<CellSet> Database::touching(std::span<const geo::Shape> shapes) const {
  return geometry_->index.touching(shapes);
}

}  // namespace cbc::cells
