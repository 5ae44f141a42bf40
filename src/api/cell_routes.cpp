#include <fmt/core.h>

#include <boost/json/parse.hpp>
#include <boost/json/serialize.hpp>

#include "cbc/base/text.hpp"
#include "routes.hpp"

namespace cbc::api {
namespace {

enum class Health : std::uint8_t { up, down };

std::string_view to_string(Health health) { return health == Health::up ? "up" : "down"; }

json::array errors_json(const std::vector<cells::RowError>& errors) {
  json::array items;
  for (const auto& [line, column, message] : errors)
    items.push_back(json::object{{"line", line}, {"column", column}, {"message", message}});
  return items;
}

json::array names_json(const std::vector<CellId>& cells) {
  json::array names;
  for (const CellId cell : cells) names.emplace_back(to_string(cell));
  return names;
}

void reply_import(const Call& call, bool dry_run, const service::CellKeeper::Outcome& outcome) {
  if (!outcome) {
    if (!dry_run) call.audit(outcome.error());
    http::Response response = problem_of(outcome.error());
    json::value problem = json::parse(response.body);
    problem.as_object()["errors"] = errors_json(outcome.error().errors);
    response.body = json::serialize(problem);
    call.respond(std::move(response));
    return;
  }
  json::object counts;
  counts["imported"] = outcome->imported;
  counts["skipped"] = outcome->skipped;
  counts["invalid"] = outcome->invalid;
  counts["errors"] = errors_json(outcome->errors);
  counts["added"] = outcome->added;
  counts["changed"] = outcome->changed;
  counts["removed"] = outcome->removed;
  counts["capped"] = outcome->capped;
  counts["total"] = outcome->database->table()->current().size();
  counts["dry_run"] = dry_run;
  counts["added_cells"] = names_json(outcome->listed.added);
  counts["changed_cells"] = names_json(outcome->listed.changed);
  counts["removed_cells"] = names_json(outcome->listed.removed);
  call.reply(counts);
}

json::object cell_json(const cells::Database& database, CellIndex cell, Health health) {
  const cells::Table& table = *database.table();
  const cells::Details details = database.details(cell);
  json::object item;
  item["cell"] = to_string(table[cell].id);
  item["node"] = to_string(table.node_of(cell));
  item["tai"] = to_string(table[cell].area);
  item["radio"] = to_string(table[cell].id.radio());
  item["lat"] = details.position.lat;
  item["lon"] = details.position.lon;
  item["range_m"] = details.range_m;
  if (details.azimuth) item["azimuth"] = *details.azimuth;
  if (details.beamwidth) item["beamwidth"] = *details.beamwidth;
  if (!details.coverage.empty()) item["coverage"] = geo::to_wkt(details.coverage);
  if (!details.name.empty()) item["name"] = details.name;
  item["health"] = to_string(health);
  return item;
}

/// A node's text does not say how long its id is, so each length is tried.
CellSet cells_of_node(const std::string& text, const cells::Table& table) {
  if (!NodeId::parse(text, 32))
    throw BadParameter(
        fmt::format("the parameter node is {}; expected an identity such as 262-01-1000", quote(text)));
  CellSet cells;
  for (int bits = 18; bits <= 32; ++bits) {
    const auto node = NodeId::parse(text, bits);
    if (!node || bits > cell_bits(node->radio())) continue;
    for (const CellIndex cell : table.cells_of({&*node, 1}).to_vector()) {
      if (table.node_of(cell) == *node) cells.add(cell);
    }
  }
  return cells;
}

}  // namespace

void import_cells(const CallPtr& call) {
  const config::Config& config = call->service.config();
  cells::ImportOptions options{
      .mode = call->request.method == "PUT" ? cells::ImportMode::replace : cells::ImportMode::merge,
      .skip_invalid = call->flag("skip_invalid"),
      .plmns = config.network.plmns,
      .default_range_m = static_cast<double>(config.cells.default_range_m),
      .max_range_m = static_cast<double>(config.cells.max_range_m),
      .max_bytes = config.limits.cell_file_bytes};
  for (const auto& [name, value] : call->request.query) {
    if (cells::is_column_name(name)) options.supplied.emplace(name, value);
  }
  const bool dry_run = call->flag("dry_run");
  call->service.cells().import({.client = call->client.name,
                                .remote = call->request.remote,
                                .file = std::make_shared<const std::string>(std::move(call->request.body)),
                                .options = std::move(options),
                                .dry_run = dry_run,
                                .done = [call, dry_run](const service::CellKeeper::Outcome& outcome) {
                                  reply_import(*call, dry_run, outcome);
                                }});
}

void list_cells(const CallPtr& call) {
  const auto database = call->service.cells().database();
  if (call->accepts("text/csv")) {
    if (!call->request.query.empty())
      throw BadParameter("the CSV export is always whole, and takes no parameter");
    call->service.offload([call, database]() -> io::Task {
      return [call, csv = database->to_csv()]() mutable {
        call->respond({.content_type = "text/csv; charset=utf-8", .body = std::move(csv)});
      };
    });
    return;
  }

  const CellSet& down = call->centre().core().down_cells();
  CellSet cells = database->table()->current();
  if (const auto health = call->choice<Health>("health", 2))
    cells = health == Health::down ? cells & down : cells - down;
  if (const auto node = call->text("node")) cells &= cells_of_node(*node, *database->table());
  const std::size_t limit = call->limit();
  auto page =
      cells.to_vector(static_cast<CellIndex>(call->number("cursor", 0, UINT32_MAX).value_or(0)), limit + 1);
  std::optional<std::string> next;
  if (page.size() > limit) {
    next = std::to_string(page.back());
    page.pop_back();
  }
  json::array items;
  for (const CellIndex cell : page)
    items.emplace_back(cell_json(*database, cell, down.contains(cell) ? Health::down : Health::up));
  call->reply_list(std::move(items), next);
}

}  // namespace cbc::api
