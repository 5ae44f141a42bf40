#include "coordinates.hpp"

#include <fmt/core.h>

namespace cbc::plan {
namespace {

Notice no_fence(std::string_view why) {
  return {
      "no_fence",
      fmt::format("no coordinates are sent, so every handset in the cells displays the warning: {}", why)};
}

}  // namespace

void Fences::add(std::size_t index, Info& info, std::vector<Notice>& notices) {
  // Only the CMAS block has room for coordinates (TS 36.331).
  info.never_fenced =
      is_etws(info.level) || has_value(request_.message.infos[index].parameters, "DBGFBYPASS", "TRUE");
  const Settings& settings = request_.settings;
  if (!settings.warning_area_coordinates || info.never_fenced || !info.area || info.area->whole_network)
    return;

  const auto& shapes = info.area->shapes;
  if (!shapes) {
    notices.push_back(no_fence("a part of the area has no shape"));
    return;
  }
  if (!made_.contains(shapes))
    made_.emplace(shapes,
                  fence::enclose(*shapes, {settings.profile.max_shapes, settings.profile.max_points}));
  const Result<fence::Fence>& made = made_.at(shapes);
  if (!made) {
    notices.push_back(no_fence(made.error().detail));
    return;
  }
  info.payload.coordinates = made->octets;
  if (made->simplified) {
    notices.push_back(
        {"shapes_simplified",
         fmt::format("the area was simplified outwards for geo-fencing (shapes: {}, points: {})",
                     made->shapes, made->points)});
  }
}

}  // namespace cbc::plan
