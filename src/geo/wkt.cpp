#include <fmt/format.h>

#include "cbc/base/text.hpp"
#include "cbc/geo/shape.hpp"
#include "geos.hpp"

namespace cbc::geo {
namespace {

bool starts_with(std::string_view text, std::string_view word) {
  return equals_ignoring_case(text.substr(0, word.size()), word);
}

/// GEOS stops reading at the bracket that closes the geometry, and would drop what follows unseen.
std::string_view after_geometry(std::string_view text) {
  int depth = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] == '(') ++depth;
    if (text[i] == ')' && --depth == 0) return text.substr(i + 1);
  }
  return {};
}

Ring read_ring(const GEOSGeometry* ring) {
  auto* context = geos::context();
  const auto* points = GEOSGeom_getCoordSeq_r(context, ring);
  unsigned size = 0;
  GEOSCoordSeq_getSize_r(context, points, &size);
  Ring result(size);
  for (unsigned i = 0; i < size; ++i)
    GEOSCoordSeq_getXY_r(context, points, i, &result[i].lon, &result[i].lat);
  return result;
}

Polygon read_polygon(const GEOSGeometry* geometry) {
  auto* context = geos::context();
  Polygon polygon{read_ring(GEOSGetExteriorRing_r(context, geometry))};
  for (int i = 0; i < GEOSGetNumInteriorRings_r(context, geometry); ++i)
    polygon.holes.push_back(read_ring(GEOSGetInteriorRingN_r(context, geometry, i)));
  return polygon;
}

void write_ring(std::string& text, const Ring& ring) {
  text += '(';
  for (const Point point : ring) fmt::format_to(std::back_inserter(text), "{} {},", point.lon, point.lat);
  text.back() = ')';
}

}  // namespace

Result<std::vector<Polygon>> parse_wkt(std::string_view text) {
  constexpr std::string_view kWgs84 = "SRID=4326;";
  text = trim(text);
  if (starts_with(text, kWgs84)) text = trim(text.substr(kWgs84.size()));
  if (!starts_with(text, "polygon") && !starts_with(text, "multipolygon"))
    return fail("bad_area", fmt::format("{} is not a WKT POLYGON or MULTIPOLYGON", quote(text, 30)));
  if (const auto rest = after_geometry(text); !rest.empty())
    return fail("bad_area", fmt::format("{} follows the end of the WKT", quote(rest, 30)));

  auto* context = geos::context();
  const geos::WktReader reader(GEOSWKTReader_create_r(context));
  const geos::Geometry geometry(GEOSWKTReader_read_r(context, reader.get(), std::string(text).c_str()));
  if (!geometry)
    return fail("bad_area", fmt::format("the WKT cannot be read: {}", quote(geos::last_error(), 120)));
  if (GEOSisEmpty_r(context, geometry.get()) != 0) return fail("bad_area", "the WKT is empty");

  std::vector<Polygon> polygons;
  for (int i = 0; i < GEOSGetNumGeometries_r(context, geometry.get()); ++i) {
    Shape part = read_polygon(GEOSGetGeometryN_r(context, geometry.get(), i));
    if (auto usable = check(part); !usable) return fail(usable.error());
    polygons.push_back(std::get<Polygon>(std::move(part)));
  }
  return polygons;
}

std::string to_wkt(std::span<const Polygon> polygons) {
  if (polygons.empty()) return {};
  std::string text = polygons.size() > 1 ? "MULTIPOLYGON(" : "POLYGON";
  for (const Polygon& polygon : polygons) {
    text += &polygon == polygons.data() ? "(" : ",(";
    write_ring(text, polygon.outer);
    for (const Ring& hole : polygon.holes) write_ring(text += ',', hole);
    text += ')';
  }
  if (polygons.size() > 1) text += ')';
  return text;
}

}  // namespace cbc::geo
