#include "cbc/geocodes/outlines.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/json/serialize.hpp>

#include "cbc/geo/display.hpp"

namespace cbc::geocodes {
namespace {

constexpr double kStepsAcrossView = 2000;

struct Outline {
  /// Of its largest polygon, in degrees.
  double size = 0;
  std::string_view value_name;
  std::string_view code;
  const Place* place = nullptr;
};

double longer_side(const geo::Box& box) { return std::max(box.north - box.south, box.east - box.west); }

/// The largest first. `all` comes to hold them.
std::vector<Outline> list_outlines(const Catalogue& catalogue, std::optional<geo::Box>& all) {
  std::vector<Outline> outlines;
  for (const auto& [key, set] : catalogue.sets()) {
    for (const auto& [code, place] : set->places) {
      if (place.polygons.empty()) continue;
      Outline& outline = outlines.emplace_back(Outline{0, set->name, code, &place});
      for (const geo::Polygon& polygon : place.polygons) {
        const geo::Box box = geo::extent_of(polygon);
        const geo::Box so_far = all.value_or(box);
        outline.size = std::max(outline.size, longer_side(box));
        all = geo::Box{std::min(so_far.south, box.south), std::min(so_far.west, box.west),
                       std::max(so_far.north, box.north), std::max(so_far.east, box.east)};
      }
    }
  }
  std::ranges::sort(outlines, std::greater(), &Outline::size);
  return outlines;
}

/// Empty if nothing of it shows.
std::string outline_feature(const Outline& outline, const geo::Box& view, double tolerance) {
  std::vector<geo::Polygon> polygons;
  for (const geo::Polygon& polygon : outline.place->polygons) {
    if (auto simple = geo::simplified(polygon, view, tolerance)) polygons.push_back(std::move(*simple));
  }
  if (polygons.empty()) return {};
  return fmt::format(R"({{"type":"Feature","properties":{{"value_name":{},"code":{}}},"geometry":{}}})",
                     boost::json::serialize(boost::json::string(outline.value_name)),
                     boost::json::serialize(boost::json::string(outline.code)),
                     geo::to_geojson_near(polygons, (view.west + view.east) / 2));
}

}  // namespace

std::string outlines_geojson(const Catalogue& catalogue, std::optional<geo::Box> view,
                             std::optional<double> tolerance, std::size_t max_bytes) {
  std::optional<geo::Box> all;
  const std::vector<Outline> outlines = list_outlines(catalogue, all);
  const geo::Box box = view.value_or(all.value_or(geo::Box{}));
  std::string features;
  bool truncated = false;
  for (const Outline& outline : outlines) {
    const std::string feature =
        outline_feature(outline, box, tolerance.value_or(longer_side(box) / kStepsAcrossView));
    if (feature.empty()) continue;
    if (features.size() + feature.size() > max_bytes) {
      truncated = true;
      // One that is too large by itself need not keep out the others.
      if (features.size() > max_bytes / 2) break;
    } else {
      features.append(features.empty() ? "" : ",").append(feature);
    }
  }
  return fmt::format(R"({{"type":"FeatureCollection","truncated":{},"features":[{}]}})"
                     "\n",
                     truncated, features);
}

}  // namespace cbc::geocodes
