#include "cbc/base/text.hpp"
#include "routes.hpp"

namespace cbc::api {
namespace {

using service::GeocodeKeeper;

const std::string& value_name(const Call& call) { return call.request.path.at(3); }

json::object set_json(const geocodes::Set& set) {
  json::object item;
  item["value_name"] = set.name;
  item["codes"] = set.places.size();
  item["polygons"] = set.count_polygons();
  item["cells"] = set.count_cells();
  return item;
}

std::size_t count_unknown_cells(const geocodes::Set& set, const cells::Table& table) {
  std::size_t count = 0;
  for (const auto& [code, place] : set.places)
    count += place.cells.size() - (table.find_all(place.cells) & table.current()).size();
  return count;
}

void reply_change(const CallPtr& call, const Result<GeocodeKeeper::Change>& outcome) {
  if (!outcome) {
    call->audit(outcome.error());
    call->refuse(outcome.error());
  } else if (call->request.method == "DELETE") {
    call->reply(set_json(*outcome->set));
  } else {
    call->service.offload(
        [call, change = *outcome, table = call->service.cells().database()->table()]() -> io::Task {
          json::object item = set_json(*change.set);
          item["skipped"] = change.skipped;
          item["unknown_cells"] = count_unknown_cells(*change.set, *table);
          return [call, item = std::move(item)] { call->reply(item); };
        });
  }
}

void change(const CallPtr& call, std::shared_ptr<const std::string> file) {
  call->service.geocodes().change(
      {.client = call->client.name,
       .remote = call->request.remote,
       .file = std::move(file),
       .options = {value_name(*call), call->text("property"), call->service.config().limits.cell_file_bytes},
       .done = [call](const Result<GeocodeKeeper::Change>& outcome) { reply_change(call, outcome); }});
}

}  // namespace

void import_geocodes(const CallPtr& call) {
  change(call, std::make_shared<const std::string>(std::move(call->request.body)));
}

void delete_geocodes(const CallPtr& call) { change(call, nullptr); }

void list_geocodes(const CallPtr& call) {
  const auto& sets = call->service.geocodes().catalogue().sets();
  const std::size_t limit = call->limit();
  json::array items;
  auto set = sets.lower_bound(call->text("cursor").value_or(""));
  for (; set != sets.end() && items.size() < limit; ++set) items.emplace_back(set_json(*set->second));
  call->reply_list(std::move(items), set != sets.end() ? std::optional(set->first) : std::nullopt);
}

void get_geocodes(const CallPtr& call) {
  const auto set = call->service.geocodes().catalogue().find(value_name(*call));
  const auto code = call->text("code");
  if (!set) {
    call->refuse(GeocodeKeeper::not_loaded(value_name(*call)));
  } else if (code && !set->places.contains(*code)) {
    call->refuse({"not_found", quote(set->name) + " has no code " + quote(*code)});
  } else {
    call->service.offload([call, set, code]() -> io::Task {
      return [call, text = geocodes::to_geojson(*set, code)]() mutable {
        call->respond({.content_type = "application/geo+json", .body = std::move(text)});
      };
    });
  }
}

}  // namespace cbc::api
