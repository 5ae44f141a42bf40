#include "area.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "cbc/base/text.hpp"
#include "geocodes.hpp"
#include "shapes.hpp"

namespace cbc::plan {
namespace {

bool is_located(const cap::Info& info) {
  return std::ranges::any_of(info.areas, [](const cap::Area& area) {
    const auto filled = [](const std::string& text) { return !text.empty(); };
    return std::ranges::any_of(area.polygons, filled) || std::ranges::any_of(area.circles, filled) ||
           !area.geocodes.empty();
  });
}

std::string describe_misplaced(const cap::Message& message) {
  return fmt::format("{} is not where CAP puts it, or not in CAP's namespace", message.misplaced_area);
}

/// Adds up the `area`s of one `info`.
class AreaBuilder {
 public:
  explicit AreaBuilder(const Request& request)
      : cells_(request.cells),
        geocodes_(request.cells, request.catalogue),
        require_shapes_(request.sender.require_shapes && request.message.type != cap::MessageType::cancel) {}

  Result<Area> build(const cap::Info& info, std::vector<Notice>& notices) && {
    for (std::size_t i = 0; i < info.areas.size(); ++i) {
      if (auto added = add(info.areas[i]); !added) {
        return fail(added.error().code, fmt::format("area {}, {}", i + 1, added.error().detail));
      }
    }
    const std::string unloaded = geocodes_.describe_unloaded();
    if (shapes_.empty() && !geocodes_.any_loaded()) {
      if (!unloaded.empty()) return fail("unknown_geocode", "there is no shape, and " + unloaded);
      shapes_ = std::exchange(epicentres_, {});
    }
    if (any_empty_) notices.push_back({"shape_ignored", "an empty polygon or circle is no shape"});
    if (!epicentres_.empty()) {
      notices.push_back(
          {"shape_ignored", "a circle of radius 0 beside other shapes or geocodes is no shape"});
    }
    for (Notice& notice : geocodes_.notices()) notices.push_back(std::move(notice));
    geocodes_.append_shapes(shapes_);
    if (shapes_.empty()) return Area{.cells = geocodes_.cells()};
    return cells_.touching(shapes_).map([&](const CellSet& touched) {
      const CellSet listed = geocodes_.cells();
      Area area{.cells = touched | listed, .geojson = geo::to_geojson(shapes_)};
      if (listed.empty() && unloaded.empty())
        area.shapes = std::make_shared<const std::vector<geo::Shape>>(std::move(shapes_));
      return area;
    });
  }

 private:
  Result<> add(const cap::Area& area) {
    const std::size_t before = shapes_.size();
    if (auto added = add_shapes(area.polygons, "polygon", parse_polygon); !added) return added;
    if (auto added = add_shapes(area.circles, "circle", parse_circle); !added) return added;
    // Geocodes beside a shape are often the whole counties that it touches.
    if (shapes_.size() > before) return {};
    if (require_shapes_ && !area.geocodes.empty())
      return fail("forbidden", "which has geocodes but no polygon or circle: this client must send shapes");
    for (std::size_t i = 0; i < area.geocodes.size(); ++i) {
      if (auto added = geocodes_.add(area.geocodes[i]); !added) return in_part("geocode", i, added.error());
    }
    return {};
  }

  Result<> add_shapes(const std::vector<std::string>& texts, std::string_view kind,
                      Result<geo::Shape> (*parse)(std::string_view)) {
    for (std::size_t i = 0; i < texts.size(); ++i) {
      if (texts[i].empty()) {
        any_empty_ = true;
        continue;
      }
      auto shape = parse(texts[i]);
      if (!shape) return in_part(kind, i, shape.error());
      const auto* circle = std::get_if<geo::Circle>(&*shape);
      (circle && circle->radius_m == 0 ? epicentres_ : shapes_).push_back(std::move(*shape));
    }
    return {};
  }

  static tl::unexpected<Error> in_part(std::string_view kind, std::size_t index, const Error& error) {
    return fail(error.code, fmt::format("{} {}: {}", kind, index + 1, error.detail));
  }

  const cells::Database& cells_;
  Geocodes geocodes_;
  bool require_shapes_;
  std::vector<geo::Shape> shapes_;
  std::vector<geo::Shape> epicentres_;
  bool any_empty_ = false;
};

}  // namespace

Areas::Areas(const Request& request) : request_(request), resolved_(request.message.infos.size()) {
  const auto& infos = request.message.infos;
  if (const auto first = std::ranges::find_if(infos, is_located); first != infos.end()) {
    first_located_ = first - infos.begin();
  }
}

Result<std::optional<Area>> Areas::of(std::size_t index, std::vector<Notice>& notices) {
  const cap::Message& message = request_.message;
  std::size_t source = index;
  if (!is_located(message.infos[index])) {
    if (!message.misplaced_area.empty()) return fail("bad_area", describe_misplaced(message));
    // By the whole tag: de-LS translates de, and zh-TW translates zh-CN.
    if (!first_located_ ||
        equals_ignoring_case(request_.language_of(*first_located_), request_.language_of(index))) {
      return std::nullopt;
    }
    source = *first_located_;
  }
  const Resolved& resolved = resolve(source);
  if (!resolved.area) return fail(in_info(source, resolved.area.error()));
  notices.insert(notices.end(), resolved.notices.begin(), resolved.notices.end());
  if (!message.misplaced_area.empty()) notices.push_back({"shape_ignored", describe_misplaced(message)});
  return *resolved.area;
}

const Areas::Resolved& Areas::resolve(std::size_t index) {
  std::optional<Resolved>& resolved = resolved_[index];
  if (!resolved) {
    resolved.emplace();
    resolved->area = AreaBuilder(request_).build(request_.message.infos[index], resolved->notices);
  }
  return *resolved;
}

Result<Area> whole_network(const Request& request, std::size_t index) {
  if (!std::ranges::all_of(request.message.infos, [](const cap::Info& info) { return info.areas.empty(); })) {
    return fail(missing_area(index));
  }
  if (request.sender.require_shapes)
    return fail("forbidden", "the Alert has no polygon or circle: this client must send shapes");
  if (!request.sender.nationwide) {
    return fail("forbidden",
                "an Alert without any area goes to the whole network, and this client lacks the right "
                "\"nationwide\"");
  }
  return Area{.cells = request.cells.table()->current(), .whole_network = true};
}

Error missing_area(std::size_t index) {
  return in_info(
      index, {"bad_area",
              "there is no polygon, circle or geocode, nor an info in another language to take one from"});
}

}  // namespace cbc::plan
