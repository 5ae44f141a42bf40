#include <fmt/core.h>

#include "alert_cells.hpp"
#include "cbc/base/text.hpp"
#include "cbc/cells/survey.hpp"
#include "cbc/geocodes/outlines.hpp"
#include "routes.hpp"
#include "view.hpp"

namespace cbc::api {
namespace {

constexpr std::size_t kOutlineOctets = std::size_t{4} << 20;

/// Cells by the name of their state, each in one layer.
struct Layers {
  std::vector<std::string_view> names;
  std::vector<CellSet> cells;
  core::CellStates failures;
};
static_assert(core::kCellStateCount + 1 <= cells::kMaxLayers);

cells::View view_of(const Call& call) {
  return {.box = bbox_of(call),
          .columns = call.number("columns", 1, 256).value_or(64),
          .rows = call.number("rows", 1, 256).value_or(64),
          .limit = call.number("limit", 1, 10000).value_or(1500)};
}

json::array box_json(const geo::Box& box) { return {box.west, box.south, box.east, box.north}; }

json::value angle_json(std::optional<double> angle) { return angle ? json::value(*angle) : json::value(); }

json::object bin_json(const cells::Survey::Bin& bin, const Layers& layers) {
  json::object item(4);
  item["lat"] = bin.mean.lat;
  item["lon"] = bin.mean.lon;
  item["bounds"] = box_json(bin.square);
  json::object& counts = item["cells"].emplace_object();
  counts["total"] = bin.total;
  for (std::size_t layer = 0; layer < layers.names.size(); ++layer) {
    if (bin.by_layer.at(layer) != 0) counts[layers.names[layer]] = bin.by_layer.at(layer);
  }
  return item;
}

json::object map_cell_json(const cells::Database& database, const cells::Survey::Cell& cell,
                           const Layers& layers) {
  const cells::Table& table = *database.table();
  const cells::Details details = database.details(cell.index);
  json::object item(11);
  item["cell"] = to_string(table[cell.index].id);
  item["node"] = to_string(table.node_of(cell.index));
  item["radio"] = to_string(table[cell.index].id.radio());
  item["name"] = or_null(details.name);
  item["lat"] = cell.position.lat;
  item["lon"] = cell.position.lon;
  item["azimuth"] = angle_json(details.azimuth);
  item["beamwidth"] = angle_json(details.beamwidth);
  item["range_m"] = details.range_m;
  item["state"] = layers.names[cell.layer];
  item["reason"] = or_null(reason_of(layers.failures, cell.index));
  if (const auto cause = layers.failures.causes.of(cell.index); !cause.empty()) item["cause"] = cause;
  return item;
}

void reply_map(const CallPtr& call, const cells::View& view, std::function<Layers()> make_layers) {
  reply_view(call, [view, make_layers = std::move(make_layers), database = call->service.cells().database()] {
    const Layers layers = make_layers();
    const cells::Survey survey = cells::survey(*database, layers.cells, view);
    json::object map;
    map["bounds"] = survey.bounds ? json::value(box_json(*survey.bounds)) : json::value();
    map["total"] = survey.total;
    json::array& bins = map["bins"].emplace_array();
    for (const auto& bin : survey.bins) bins.emplace_back(bin_json(bin, layers));
    json::array items;
    for (const auto& cell : survey.cells) items.emplace_back(map_cell_json(*database, cell, layers));
    map["cells"] = survey.total <= view.limit ? json::value(std::move(items)) : json::value();
    return map;
  });
}

Layers layers_of(const ChosenBroadcasts& chosen) {
  Layers layers{.failures = chosen.worst_states()};
  CellSet held = CellSet::union_of(chosen.held);
  for (std::size_t index = 0; index < core::kCellStateCount; ++index) {
    const auto state = static_cast<core::CellState>(index);
    const CellSet& cells = layers.failures[state];
    layers.names.push_back(to_string(state));
    // `stopped` comes last, and gives way to a message that would use the cell again.
    if (state != core::CellState::stopped) held -= cells;
    layers.cells.push_back(cells - held);
  }
  layers.names.emplace_back("held");
  layers.cells.push_back(held);
  return layers;
}

std::optional<double> tolerance_of(const Call& call) {
  const auto text = call.text("tolerance");
  if (!text) return std::nullopt;
  const auto degrees = parse_number<double>(*text);
  if (!degrees || !(*degrees >= 0 && *degrees <= 90))
    throw BadParameter(
        fmt::format("the parameter tolerance is {}; expected degrees from 0 to 90", quote(*text)));
  return degrees;
}

}  // namespace

void get_map(const CallPtr& call) {
  reply_map(call, view_of(*call),
            [all = call->service.cells().database()->table()->current(),
             down = call->centre().core().down_cells(), causes = call->centre().core().down_causes()] {
              Layers layers{{"ok", "failed"}, {all - down, all & down}};
              layers.failures[core::FailureReason::cell_failure] = down;
              layers.failures.causes = causes;
              return layers;
            });
}

void get_alert_map(const CallPtr& call) {
  const cells::View view = view_of(*call);
  if (auto chosen = ChosenBroadcasts::of(*call))
    reply_map(call, view, [chosen = std::move(*chosen)] { return layers_of(chosen); });
}

void get_outlines(const CallPtr& call) {
  // Large sets take long, so they wait with the exports and not in front of the maps.
  call->service.offload([call, box = bbox_of(*call), tolerance = tolerance_of(*call),
                         catalogue = call->service.geocodes().catalogue()]() -> io::Task {
    auto body =
        std::make_shared<std::string>(geocodes::outlines_geojson(catalogue, box, tolerance, kOutlineOctets));
    return
        [call, body] { call->respond({.content_type = "application/geo+json", .body = std::move(*body)}); };
  });
}

}  // namespace cbc::api
