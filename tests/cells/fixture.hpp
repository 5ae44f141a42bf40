#pragma once

#include <stdexcept>

#include "cbc/cells/import.hpp"

namespace cbc::cells {

inline constexpr Plmn kPlmn{262, 1};
inline const std::string kHeader = "mcc,mnc,tac,cell_id,lat,lon";

inline ImportOptions home() { return {.plmns = {kPlmn}}; }

inline Import imported(std::string_view csv, const ImportOptions& options = home(),
                       const Database& before = {}) {
  auto outcome = import_csv(before, csv, options);
  if (!outcome) throw std::runtime_error(outcome.error().detail);
  return std::move(*outcome);
}

inline ImportError refused(std::string_view csv, const ImportOptions& options = home()) {
  auto outcome = import_csv({}, csv, options);
  if (outcome) throw std::runtime_error("the file was taken");
  return std::move(outcome.error());
}

}  // namespace cbc::cells
