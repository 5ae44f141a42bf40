#include "shapes.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "cbc/base/text.hpp"

namespace cbc::plan {
namespace {

constexpr std::string_view kSpaces = " \t\r\n";

std::optional<double> parse_decimal(std::string_view text) {
  text = trim(text);
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  const auto number = parse_number<double>(text);
  return number && std::isfinite(*number) ? number : std::nullopt;
}

/// Takes one pair, with any spaces around its comma, off the front of `text`.
Result<geo::Point> take_point(std::string_view& text) {
  const auto comma = text.find(',');
  const auto second = comma == std::string_view::npos ? comma : text.find_first_not_of(kSpaces, comma + 1);
  const std::string_view pair = text.substr(0, text.find_first_of(kSpaces, second));
  text = trim(text.substr(pair.size()));

  const auto lat = parse_decimal(pair.substr(0, comma));
  const auto lon = second == std::string_view::npos ? std::nullopt : parse_decimal(pair.substr(second));
  if (!lat || !lon) return fail("bad_area", fmt::format("{} is not \"latitude,longitude\"", quote(pair, 40)));
  if (std::abs(*lat) > 90) {
    return fail("bad_area",
                fmt::format("{} has a latitude beyond 90; the latitude comes first", quote(pair, 40)));
  }
  // Feeds run past 180 to keep a ring across the antimeridian in one piece.
  if (std::abs(*lon) > 360)
    return fail("bad_area", fmt::format("{} has a longitude beyond 360", quote(pair, 40)));
  return geo::Point{*lat, *lon};
}

Result<geo::Shape> checked(geo::Shape shape) {
  if (auto usable = geo::check(shape); !usable) return fail(usable.error());
  return shape;
}

}  // namespace

Result<geo::Shape> parse_polygon(std::string_view text) {
  geo::Polygon polygon;
  while (!text.empty()) {
    const auto point = take_point(text);
    if (!point)
      return fail("bad_area", fmt::format("point {}: {}", polygon.outer.size() + 1, point.error().detail));
    polygon.outer.push_back(*point);
  }
  return checked(std::move(polygon));
}

Result<geo::Shape> parse_circle(std::string_view text) {
  const auto centre = take_point(text);
  if (!centre) return fail(centre.error());
  const auto radius_km = parse_decimal(text);
  if (!radius_km || *radius_km < 0) {
    return fail("bad_area", fmt::format("the radius is {}; expected kilometres, 0 or more", quote(text, 40)));
  }
  return checked(geo::Circle{*centre, *radius_km * 1000});
}

std::size_t count_vertices(const cap::Message& message) {
  std::size_t count = 0;
  for (const cap::Info& info : message.infos) {
    for (const cap::Area& area : info.areas) {
      count += area.circles.size();
      for (const std::string& polygon : area.polygons) count += std::ranges::count(polygon, ',');
    }
  }
  return count;
}

}  // namespace cbc::plan
