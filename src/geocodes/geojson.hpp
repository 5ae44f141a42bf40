#pragma once

#include "cbc/geocodes/import.hpp"

namespace cbc::geocodes {

inline tl::unexpected<Error> invalid(std::string detail) {
  return fail("invalid_geocodes", std::move(detail));
}

Result<Import> read_geojson(std::string_view text, const ImportOptions& options);

}  // namespace cbc::geocodes
