#include "geojson.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/json/monotonic_resource.hpp>
#include <boost/json/parser.hpp>
#include <boost/json/serialize.hpp>
#include <cmath>

#include "cbc/base/text.hpp"
#include "cbc/cells/encoding.hpp"

namespace cbc::geocodes {
namespace {

namespace json = boost::json;

constexpr std::size_t kMostPropertiesNamed = 20;
/// Up to here, a double holds every whole number.
constexpr double kMostExact = 9e15;

/// Null where there is none.
const json::value& member(const json::value& value, std::string_view name) {
  static const json::value kNull;
  const json::value* found = value.is_object() ? value.get_object().if_contains(name) : nullptr;
  return found != nullptr ? *found : kNull;
}

std::string_view type_of(const json::value& value) {
  const json::string* type = member(value, "type").if_string();
  return type != nullptr ? std::string_view(*type) : std::string_view();
}

Result<geo::Ring> read_ring(const json::value& positions) {
  if (!positions.is_array()) return invalid("a ring is not a list of positions");
  geo::Ring ring;
  ring.reserve(positions.get_array().size());
  for (const json::value& position : positions.get_array()) {
    const json::array* pair = position.if_array();
    if (pair == nullptr || pair->size() < 2 || !(*pair)[0].is_number() || !(*pair)[1].is_number())
      return invalid(fmt::format("vertex {} is not [longitude, latitude]", ring.size() + 1));
    const geo::Point point{(*pair)[1].to_number<double>(), (*pair)[0].to_number<double>()};
    if (!(std::abs(point.lat) <= 90 && std::abs(point.lon) <= 360)) {
      return invalid(fmt::format("vertex {} is [{}, {}]; expected WGS 84 degrees, the longitude first",
                                 ring.size() + 1, point.lon, point.lat));
    }
    ring.push_back(point);
  }
  return ring;
}

Result<> add_polygon(const json::value& rings, std::vector<geo::Polygon>& polygons) {
  if (!rings.is_array()) return invalid("the coordinates are not a list of rings");
  if (rings.get_array().empty()) return {};  // As good as a null geometry (RFC 7946 section 3.1).
  geo::Polygon polygon;
  for (const json::value& positions : rings.get_array()) {
    auto ring = read_ring(positions);
    if (!ring) return fail(ring.error());
    (&positions == rings.get_array().data() ? polygon.outer : polygon.holes.emplace_back()) =
        std::move(*ring);
  }
  if (auto usable = geo::check(polygon); !usable) return usable;
  polygons.push_back(std::move(polygon));
  return {};
}

/// The parser's limit on depth bounds the recursion.
Result<> add_geometry(const json::value& geometry, std::vector<geo::Polygon>& polygons) {
  if (geometry.is_null()) return {};
  const std::string_view type = type_of(geometry);
  if (type == "Polygon") return add_polygon(member(geometry, "coordinates"), polygons);
  const bool collection = type == "GeometryCollection";
  if (!collection && type != "MultiPolygon")
    return invalid(fmt::format("the geometry is of type {}; expected Polygon or MultiPolygon", quote(type)));
  const std::string_view list = collection ? "geometries" : "coordinates";
  const json::array* parts = member(geometry, list).if_array();
  if (parts == nullptr) return invalid(fmt::format("the {} has no list of {}", type, list));
  for (std::size_t i = 0; i < parts->size(); ++i) {
    const auto added = collection ? add_geometry((*parts)[i], polygons) : add_polygon((*parts)[i], polygons);
    if (!added) return invalid(fmt::format("part {}: {}", i + 1, added.error().detail));
  }
  return {};
}

std::string describe_properties(const json::value& feature) {
  std::vector<std::string> names;
  if (const json::object* properties = member(feature, "properties").if_object()) {
    for (const auto& property : *properties) {
      if (names.size() < kMostPropertiesNamed) names.push_back(quote(property.key()));
    }
  }
  if (names.empty()) return "it has no properties";
  return fmt::format("the parameter property may name one of {}", fmt::join(names, ", "));
}

Result<std::string> code_of(const json::value& feature, const std::optional<std::string>& property) {
  const json::value& code =
      property ? member(member(feature, "properties"), *property) : member(feature, "id");
  if (code.is_int64() || code.is_uint64()) return json::serialize(code);
  // Attribute tables often keep whole numbers as reals.
  if (const double* real = code.if_double();
      real && std::abs(*real) < kMostExact && *real == std::trunc(*real))
    return std::to_string(static_cast<std::int64_t>(*real));
  if (code.is_string() && !trim(code.get_string()).empty()) return cells::to_utf8(trim(code.get_string()));
  const std::string source = property ? "property " + quote(*property) : "id";
  if (code.is_null()) return invalid(fmt::format("it has no {}; {}", source, describe_properties(feature)));
  return invalid(
      fmt::format("its {} is {}; expected a text or a whole number", source, quote(json::serialize(code))));
}

Result<> add_feature(const json::value& feature, std::size_t number, const ImportOptions& options,
                     Import& outcome) {
  if (type_of(feature) != "Feature")
    return invalid(fmt::format("feature {}: its type is not Feature", number));
  const auto code = code_of(feature, options.property);
  if (!code) return invalid(fmt::format("feature {}: {}", number, code.error().detail));
  std::vector<geo::Polygon> polygons;
  if (const auto added = add_geometry(member(feature, "geometry"), polygons); !added)
    return invalid(fmt::format("feature {} ({}): {}", number, quote(*code), added.error().detail));
  if (polygons.empty()) {
    ++outcome.skipped;
  } else {
    std::ranges::move(polygons, std::back_inserter(outcome.set.places[*code].polygons));
  }
  return {};
}

Result<json::value> parse(std::string_view text, json::monotonic_resource& memory) {
  json::parse_options tolerance;
  tolerance.allow_invalid_utf8 = true;
  json::parser parser({}, tolerance);
  parser.reset(&memory);
  boost::system::error_code error;
  const std::string_view before = text.substr(0, parser.write(text, error));
  if (error) {
    return invalid(fmt::format("line {}, column {}: not JSON: {}", std::ranges::count(before, '\n') + 1,
                               before.size() - (before.rfind('\n') + 1) + 1, error.message()));
  }
  return parser.release();
}

}  // namespace

Result<std::vector<geo::Polygon>> read_polygons(std::string_view text) {
  json::monotonic_resource memory;
  const auto document = parse(text, memory);
  if (!document) return fail(document.error());
  const json::array* features = member(*document, "features").if_array();
  const auto items =
      features != nullptr ? std::span(features->data(), features->size()) : std::span(&*document, 1);
  std::vector<geo::Polygon> polygons;
  for (std::size_t i = 0; i < items.size(); ++i) {
    const json::value& geometry = type_of(items[i]) == "Feature" ? member(items[i], "geometry") : items[i];
    if (const auto added = add_geometry(geometry, polygons); !added)
      return invalid(fmt::format("feature {}: {}", i + 1, added.error().detail));
  }
  return polygons;
}

Result<Import> read_geojson(std::string_view text, const ImportOptions& options) {
  json::monotonic_resource memory;
  const auto parsed = parse(text, memory);
  if (!parsed) return fail(parsed.error());
  const json::value& document = *parsed;
  const json::array* features = member(document, "features").if_array();
  if (type_of(document) != "FeatureCollection" || features == nullptr)
    return invalid("the file is JSON, but no GeoJSON FeatureCollection with a list of features");
  Import outcome{.set = {.name = options.name}};
  for (std::size_t i = 0; i < features->size(); ++i) {
    if (auto added = add_feature((*features)[i], i + 1, options, outcome); !added) return fail(added.error());
  }
  return outcome;
}

std::string to_geojson(const Set& set, const std::optional<std::string>& code) {
  std::string text = R"({"type":"FeatureCollection","features":[)";
  for (const auto& [value, place] : set.places) {
    if (code && value != *code) continue;
    if (text.back() != '[') text += ',';
    const std::vector<geo::Shape> shapes(place.polygons.begin(), place.polygons.end());
    fmt::format_to(std::back_inserter(text),
                   R"({{"type":"Feature","id":{0},"properties":{{"code":{0},"cells":{1}}},"geometry":{2}}})",
                   json::serialize(json::string(value)), place.cells.size(),
                   shapes.empty() ? std::string("null") : geo::to_geojson(shapes));
  }
  text += "]}\n";
  return text;
}

}  // namespace cbc::geocodes
