// What an operator asks of one BSC or RNC. It goes past the core, which hears only of a reset.
#include <fmt/format.h>

#include "cbc/base/text.hpp"
#include "routes.hpp"

namespace cbc::api {
namespace {

using QueryKind = link::Query::Kind;

/// A schedule period of the CBCH has at most 48 slots (TS 44.012).
constexpr std::uint64_t kMaxDrxSlots = 48;

/// Its place in the configuration. Without one, the call has been refused.
std::optional<std::size_t> named_controller(const Call& call) {
  const auto& peers = call.service.config().core.peers;
  const std::string& name = call.request.path.at(3);
  const auto peer = std::ranges::find(peers, name, &core::PeerSettings::name);
  if (peer == peers.end()) {
    call.refuse({"not_found", "there is no peer " + quote(name)});
  } else if (!has_location_areas(peer->radio())) {
    call.refuse({"not_supported", name + " is neither a BSC nor an RNC"});
  } else {
    return peer - peers.begin();
  }
  return std::nullopt;
}

std::vector<CellId> listed_cells(std::string_view text, const core::PeerSettings& peer) {
  std::vector<CellId> cells;
  for (const std::string_view item : split(text, ',')) {
    const auto cell = CellId::parse(trim(item));
    const auto is_served = [&](const TrackingAreaRange& range) {
      return range.contains({cell->plmn(), *Place::of(*cell).lac, cell->radio()});
    };
    if (!cell || std::ranges::none_of(peer.areas, is_served)) {
      throw BadParameter(fmt::format(
          "the parameter cells has {}; expected cells in the location areas of {}, such as {}:262-01-23-42",
          quote(item), peer.name, to_string(peer.radio())));
    }
    cells.push_back(*cell);
  }
  return cells;
}

/// Ascending: those that the call lists, or else the peer's in the cell database.
std::vector<CellId> chosen_cells(const Call& call, const core::PeerSettings& peer) {
  std::vector<CellId> cells;
  if (const auto text = call.text("cells")) {
    cells = listed_cells(*text, peer);
  } else {
    const cells::Table& table = *call.service.cells().database()->table();
    std::vector<TrackingArea> areas;
    table.list(table.cells_in(peer.areas) & table.current(), cells, areas);
  }
  std::sort(cells.begin(), cells.end());
  cells.erase(std::unique(cells.begin(), cells.end()), cells.end());
  return cells;
}

json::object answer_json(const link::CellAnswer& answer) {
  json::object item;
  item["cell"] = to_string(answer.cell);
  item["result"] = answer.cause.empty() ? "done" : "refused";
  if (!answer.cause.empty()) item["cause"] = answer.cause;
  const link::Figures& figures = answer.figures;
  if (figures.broadcasts) item["broadcasts"] = *figures.broadcasts;
  if (figures.overflow) item["overflow"] = true;
  if (figures.load) item["load_percent"] = *figures.load;
  if (figures.background_load) item["background_load_percent"] = *figures.background_load;
  if (figures.available_bandwidth) item["available_bit_s"] = *figures.available_bandwidth;
  return item;
}

/// An item for each cell that was asked about.
json::array answers_json(const std::vector<CellId>& asked, const std::vector<link::CellAnswer>& answers) {
  json::array items;
  auto answer = answers.begin();
  for (const CellId cell : asked) {
    if (answer != answers.end() && answer->cell == cell) {
      items.push_back(answer_json(*answer++));
    } else {
      items.push_back(json::object{{"cell", to_string(cell)}, {"result", "unanswered"}});
    }
  }
  return items;
}

/// One that changes something has an `event`, and goes to all its cells at once. The others go page by page.
void ask_peer(const CallPtr& call, link::Query query, core::Event event = {}) {
  const auto index = named_controller(*call);
  if (!index) return;
  const core::PeerSettings& peer = call->service.config().core.peers[*index];
  query.cells = chosen_cells(*call, peer);
  if (query.cells.empty())
    return call->refuse(
        {"no_cells", fmt::format("the cell database has no cell of {}; name some in cells", peer.name)});
  std::optional<std::string> next;
  if (event.type.empty()) {
    const std::size_t first = call->number("cursor", 0, query.cells.size() - 1).value_or(0);
    const std::size_t end = std::min(first + call->limit(), query.cells.size());
    if (end < query.cells.size()) next = std::to_string(end);
    query.cells.resize(end);
    query.cells.erase(query.cells.begin(), query.cells.begin() + static_cast<std::ptrdiff_t>(first));
  } else {
    event.client = call->client.name;
    event.peer = peer.name;
    event.remote = call->request.remote;
    event.detail += fmt::format("{} cells", query.cells.size());
    call->centre().record(std::move(event));
  }
  call->centre().links()[*index].query(query, [call, next, asked = query.cells](const auto& answers) {
    answers ? call->reply_list(answers_json(asked, *answers), next) : call->refuse(answers.error());
  });
}

std::uint16_t required_number(const Call& call, std::string_view name) {
  const auto number = call.number(name, 0, UINT16_MAX);
  if (!number) throw BadParameter(fmt::format("the parameter {} is missing", name));
  return static_cast<std::uint16_t>(*number);
}

}  // namespace

void get_peer_load(const CallPtr& call) { ask_peer(call, {QueryKind::load}); }

void get_peer_status(const CallPtr& call) {
  ask_peer(call, {.kind = QueryKind::status,
                  .key = {required_number(*call, "message_id"), required_number(*call, "serial_number")}});
}

void reset_peer(const CallPtr& call) { ask_peer(call, {QueryKind::reset}, {.type = "reset_requested"}); }

void set_peer_drx(const CallPtr& call) {
  link::Drx drx;
  std::string detail;
  const auto read = [&](std::string_view name, std::optional<std::uint8_t>& slots) {
    const auto number = call->number(name, 0, kMaxDrxSlots);
    if (!number) return;
    slots = static_cast<std::uint8_t>(*number);
    detail += fmt::format("{} {}, ", name, *number);
  };
  read("schedule_period", drx.schedule_period);
  read("reserved_slots", drx.reserved_slots);
  if (detail.empty()) throw BadParameter("expected the parameter schedule_period, reserved_slots or both");
  ask_peer(call, {.kind = QueryKind::set_drx, .drx = drx}, {.type = "drx_requested", .detail = detail});
}

}  // namespace cbc::api
