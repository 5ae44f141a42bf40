#include <fmt/core.h>

#include <boost/json/parse.hpp>
#include <boost/json/serialize.hpp>

#include "cbc/base/text.hpp"
#include "cbc/cells/survey.hpp"
#include "routes.hpp"
#include "view.hpp"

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

/// Where the alert is to be on air, now or once it is approved.
CellSet cells_in_use(const core::Alert& alert) {
  const WallTime now = Now::from_clocks().wall;
  CellSet cells;
  for (const core::Broadcast& each : alert.broadcasts) {
    if (!each.ended && each.timing.expires.value_or(WallTime::max()) > now)
      cells |= each.cells - each.withdrawn;
  }
  if (!alert.held || alert.held->expires() <= now) return cells;
  for (const plan::Info& info : alert.held->infos) {
    if (info.area) cells |= info.area->cells;
  }
  return cells;
}

json::array touched_alerts(const core::Core& core, const cells::Import& import) {
  json::array items;
  if (import.removed + import.changed == 0) return items;
  for (const auto& alert : core.live_alerts()) {
    const CellSet cells = cells_in_use(*alert);
    const std::size_t removed = (cells & import.removed_cells).size();
    const std::size_t changed = (cells & import.changed_cells).size();
    if (removed + changed == 0) continue;
    items.push_back(json::object{
        {"id", alert->id}, {"identifier", alert->identifier}, {"removed", removed}, {"changed", changed}});
  }
  return items;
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
  const std::size_t total = outcome->database->table()->current().size();
  counts["unchanged"] = total - outcome->added - outcome->changed;
  counts["total"] = total;
  counts["alerts"] = touched_alerts(call.centre().core(), *outcome);
  counts["dry_run"] = dry_run;
  counts["added_cells"] = names_json(outcome->listed.added);
  counts["changed_cells"] = names_json(outcome->listed.changed);
  counts["removed_cells"] = names_json(outcome->listed.removed);
  call.reply(counts);
}

struct DownCells {
  CellSet cells;
  core::Causes causes;
};

json::object cell_json(const cells::Database& database, CellIndex cell, const DownCells& down) {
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
  item["health"] = to_string(down.cells.contains(cell) ? Health::down : Health::up);
  if (const auto cause = down.causes.of(cell); !cause.empty()) item["cause"] = cause;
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

/// The cursor is a group's place in its upper half and a cell's index in its lower one.
json::object cell_page(const cells::Database& database, const std::vector<CellSet>& groups,
                       const DownCells& down, std::uint64_t cursor, std::size_t limit) {
  json::array items;
  std::string next;
  std::size_t total = 0;
  for (std::uint64_t group = 0; group < groups.size(); ++group) {
    total += groups[group].size();
    if (group < cursor >> 32) continue;
    const CellIndex first = group == cursor >> 32 ? static_cast<CellIndex>(cursor) : 0;
    for (const CellIndex cell : groups[group].to_vector(first, limit + 1)) {
      if (items.size() < limit) {
        items.emplace_back(cell_json(database, cell, down));
      } else if (next.empty()) {
        next = std::to_string(group << 32 | cell);
      }
    }
  }
  json::object list;
  list["items"] = std::move(items);
  list["next"] = or_null(next);
  list["total"] = total;
  return list;
}

}  // namespace

void import_cells(const CallPtr& call) {
  const config::Config& config = call->service.config();
  cells::ImportOptions options{
      .mode = call->request.method == "PUT" ? cells::ImportMode::replace : cells::ImportMode::merge,
      .skip_invalid = call->flag("skip_invalid"),
      .plmns = config.network.plmns,
      .radios = config.radios(),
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

  const DownCells down{call->centre().core().down_cells(), call->centre().core().down_causes()};
  CellSet cells = database->table()->current();
  if (const auto health = call->choice<Health>("health", 2))
    cells = health == Health::down ? cells & down.cells : cells - down.cells;
  if (const auto node = call->text("node")) cells &= cells_of_node(*node, *database->table());
  const std::size_t limit = call->limit();
  const auto text = call->text("q");
  const std::uint64_t cursor = call->number("cursor", 0, text ? UINT64_MAX : UINT32_MAX).value_or(0);
  if (!text || trim(*text).empty()) {
    call->reply(cell_page(*database, {cells}, down, cursor, limit));
    return;
  }
  reply_view(call, [database, cells, down, text = *text, cursor, limit] {
    const cells::Matches found = cells::search(*database, cells, text);
    return cell_page(*database, {found.by_identity, found.by_name}, down, cursor, limit);
  });
}

}  // namespace cbc::api
