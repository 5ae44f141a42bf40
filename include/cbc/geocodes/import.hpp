#pragma once

#include "cbc/geocodes/catalogue.hpp"

namespace cbc::geocodes {

struct ImportOptions {
  std::string name;
  /// The property of a feature that holds its code. Unset for its `id`.
  std::optional<std::string> property;
  /// The most that a gzip file may unpack to.
  std::size_t max_bytes = std::size_t{512} << 20;
};

struct Import {
  Set set;
  /// Features without a geometry.
  std::size_t skipped = 0;
};

/// Reads a GeoJSON FeatureCollection, or a CSV of `code` and `cell`. Fails with `invalid_geocodes`, naming
/// the feature or line, or with `too_large`.
Result<Import> import_file(std::string_view file, const ImportOptions& options);

/// Every polygon of a GeoJSON geometry, Feature or FeatureCollection. Fails with `invalid_geocodes`.
Result<std::vector<geo::Polygon>> read_polygons(std::string_view text);

}  // namespace cbc::geocodes
