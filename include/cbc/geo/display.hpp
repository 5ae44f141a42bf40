#pragma once

#include <optional>

#include "cbc/geo/index.hpp"

/// Polygons for drawing. What these give is too rough to choose cells by.
namespace cbc::geo {

/// Its middle is within 180 degrees.
Box extent_of(const Polygon& polygon);

/// True to within about `tolerance` degrees in and around `view`. Empty if it is out of view or too small.
std::optional<Polygon> simplified(const Polygon& polygon, const Box& view, double tolerance);

/// A GeoJSON MultiPolygon, each part of which is moved by whole turns to lie near the longitude `lon`.
std::string to_geojson_near(std::span<const Polygon> polygons, double lon);

}  // namespace cbc::geo
