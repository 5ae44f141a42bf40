#pragma once

#include <set>

#include "cbc/cap/message.hpp"
#include "cbc/cells/database.hpp"
#include "cbc/geocodes/catalogue.hpp"

namespace cbc::plan {

/// Collects the geocodes of one `info`.
class Geocodes {
 public:
  Geocodes(const cells::Database& cells, const geocodes::Catalogue& catalogue)
      : table_(*cells.table()), catalogue_(catalogue) {}

  /// Fails with `bad_area` for a `cbc:cell` or `cbc:tai` that holds no identity.
  Result<> add(const cap::NamedValue& geocode);

  /// The current cells that the geocodes list. Those that their shapes touch come on top.
  CellSet cells() const;
  void append_shapes(std::vector<geo::Shape>& shapes) const;
  bool any_loaded() const { return any_loaded_; }
  /// Names the geocodes that are not loaded; empty if there are none.
  std::string describe_unloaded() const;
  std::vector<Notice> notices() const;

 private:
  void add_loaded(const cap::NamedValue& geocode);
  void add_cell(CellId id);
  Result<> add_cell(std::string_view text);
  Result<> add_tracking_areas(std::string_view text);

  const cells::Table& table_;
  const geocodes::Catalogue& catalogue_;
  /// So that a repeated geocode costs no more work.
  std::set<const geocodes::Place*> seen_;
  std::vector<const geocodes::Place*> places_;
  bool any_loaded_ = false;
  std::vector<CellIndex> cells_;
  std::vector<TrackingAreaRange> ranges_;
  std::vector<std::string> unloaded_;
  std::vector<std::string> unknown_cells_;
};

}  // namespace cbc::plan
