#pragma once

#include "cbc/geo/index.hpp"
#include "cbc/geocodes/catalogue.hpp"

namespace cbc::geocodes {

/// A FeatureCollection of the codes that show in `view`, simplified for drawing. Where it would pass
/// `max_bytes`, the smallest are left out. Without a view it has all; without a tolerance, in degrees, one
/// that suits the view.
std::string outlines_geojson(const Catalogue& catalogue, std::optional<geo::Box> view,
                             std::optional<double> tolerance, std::size_t max_bytes);

}  // namespace cbc::geocodes
