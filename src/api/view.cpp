#include "view.hpp"

#include <fmt/core.h>

#include <boost/json/serialize.hpp>
#include <cmath>

#include "cbc/base/text.hpp"

namespace cbc::api {

std::optional<geo::Box> bbox_of(const Call& call) {
  // A map may be panned round the world many times.
  constexpr double kFarthest = 36'000;
  const auto text = call.text("bbox");
  if (!text) return std::nullopt;
  const auto parts = split(*text, ',');
  std::vector<double> sides;
  for (const std::string_view part : parts) {
    const auto side = parse_number<double>(trim(part));
    if (side && std::abs(*side) <= kFarthest) sides.push_back(*side);
  }
  if (parts.size() != 4 || sides.size() != 4 || sides[1] > sides[3] || sides[1] < -90 || sides[3] > 90 ||
      sides[0] > sides[2] + 360) {
    throw BadParameter(
        fmt::format("the parameter bbox is {}; expected west,south,east,north in degrees", quote(*text)));
  }
  geo::Box box{.south = sides[1], .west = sides[0], .north = sides[3], .east = sides[2]};
  if (box.east < box.west) box.east += 360;  // RFC 7946 section 5.2.
  const double excess = std::max(0.0, box.east - box.west - 360);
  box.west += excess / 2;
  box.east -= excess / 2;
  return box;
}

void reply_view(const CallPtr& call, std::function<json::object()> make) {
  call->service.offload_view([call, make = std::move(make)]() -> io::Task {
    return [call, body = std::make_shared<std::string>(json::serialize(make()) + "\n")] {
      call->respond({.body = std::move(*body)});
    };
  });
}

json::array notices_json(const std::vector<Notice>& notices) {
  json::array items;
  for (const auto& [code, detail] : notices)
    items.push_back(json::object{{"code", code}, {"detail", detail}});
  return items;
}

}  // namespace cbc::api
