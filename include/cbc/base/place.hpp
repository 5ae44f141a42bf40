#pragma once

#include <optional>
#include <string>
#include <vector>

#include "cbc/base/identity.hpp"

namespace cbc {

/// Cells as a BSC may name them (TS 48.049 8.2.6). What it leaves out is unset, so `Place{}` is all its
/// cells.
struct Place {
  std::optional<Plmn> plmn;
  std::optional<std::uint16_t> lac;
  /// The CI or the SAC.
  std::optional<std::uint16_t> cell;
  auto operator<=>(const Place&) const = default;

  /// Of UMTS or GSM.
  static Place of(CellId id);
  /// Set where no part is left out.
  std::optional<CellId> identity(Radio radio) const;
  bool covers(CellId id) const;
};

/// `262-01 LAC 23 cell 42`, `LAC 23`, `all cells`.
std::string to_string(const Place& place);

/// Tells which of some cells a place means.
class PlaceFinder {
 public:
  explicit PlaceFinder(std::vector<CellId> cells);

  /// Several for a place that names one cell, if it says too little to tell them apart.
  std::vector<CellId> find(const Place& place) const;

 private:
  std::vector<CellId> by_lac_;
  /// Made when it is first needed.
  mutable std::vector<CellId> by_cell_;
};

}  // namespace cbc
