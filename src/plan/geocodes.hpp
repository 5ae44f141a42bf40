#pragma once

#include "cbc/cap/message.hpp"
#include "cbc/cells/database.hpp"

namespace cbc::plan {

/// Collects the geocodes of one `info`.
class Geocodes {
 public:
  explicit Geocodes(const cells::Database& cells) : table_(*cells.table()) {}

  /// Fails with `bad_area` for a `cbc:cell` or `cbc:tai` that holds no identity.
  Result<> add(const cap::NamedValue& geocode);

  /// The current cells of the geocodes that are loaded.
  CellSet cells() const;
  bool any_loaded() const { return any_loaded_; }
  /// Names the geocodes that are not loaded; empty if there are none.
  std::string describe_unloaded() const;
  std::vector<Notice> notices() const;

 private:
  Result<> add_cell(std::string_view text);
  Result<> add_tracking_areas(std::string_view text);

  const cells::Table& table_;
  bool any_loaded_ = false;
  std::vector<CellIndex> cells_;
  std::vector<TrackingAreaRange> ranges_;
  std::vector<std::string> unloaded_;
  std::vector<std::string> unknown_cells_;
};

}  // namespace cbc::plan
