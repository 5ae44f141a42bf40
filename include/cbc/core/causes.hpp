#pragma once

#include <map>
#include <string>
#include <string_view>

#include "cbc/base/cell_set.hpp"

namespace cbc::core {

/// Cells by the cause that a BSC or an RNC last gave for them. No cell has two, and no set is empty.
struct Causes {
  void set(const std::string& cause, const CellSet& cells);
  /// Takes over what `other` says of these cells.
  void take(const Causes& other, const CellSet& cells);
  void forget(const CellSet& cells);

  CellSet cells() const;
  /// Empty if the cell has none.
  std::string_view of(CellIndex cell) const;

  std::map<std::string, CellSet> by_name;
};

}  // namespace cbc::core
