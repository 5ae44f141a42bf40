#include <fmt/core.h>

#include <boost/json/serialize.hpp>

#include "alert_json.hpp"
#include "cbc/base/gzip.hpp"
#include "cbc/base/text.hpp"
#include "routes.hpp"

namespace cbc::api {
namespace {

constexpr std::size_t kDefaultCells = 1000;
constexpr std::size_t kGeometryOctets = std::size_t{32} << 20;

/// Put together as text, which is how the geometries come.
class FeatureCollection {
 public:
  void add_area(const core::Broadcast& broadcast) {
    add(broadcast.geojson ? std::string_view(*broadcast.geojson) : "null",
        {{"kind", "area"},
         {"language", broadcast.language},
         {"level", to_string(broadcast.level)},
         {"message_id", broadcast.key.message_id},
         {"serial_number", broadcast.key.serial_number},
         {"whole_network", broadcast.whole_network},
         {"withdrawn_cells", broadcast.withdrawn.size()},
         {"ended", broadcast.ended}});
  }

  void add_held_areas(const core::Held& held) {
    for (const plan::Info& info : held.infos) {
      add(info.area->geojson.empty() ? "null" : std::string_view(info.area->geojson),
          {{"kind", "held_area"},
           {"identifier", held.identifier},
           {"language", info.language},
           {"level", to_string(info.level)},
           {"message_id", info.message_id},
           {"text", info.text},
           {"cells", info.area->cells.size()},
           {"whole_network", info.area->whole_network}});
    }
  }

  void add_failed_cells(const core::BroadcastStatus& broadcast, const cells::Database& database,
                        std::size_t limit) {
    const CellSet& failed = broadcast.cells[core::CellState::failed];
    failed_ += failed.size();
    for (const CellIndex cell : failed.to_vector(0, limit - shown_)) {
      json::object properties = to_json(broadcast, cell, *database.table());
      properties["kind"] = "failed_cell";
      if (full_ || !add(database.coverage_geojson(cell), properties)) return;
      ++shown_;
    }
  }

  std::string text() const {
    return fmt::format(R"({{"type":"FeatureCollection","failed_cells":{},"truncated":{},"features":[{}]}})"
                       "\n",
                       failed_, full_ || shown_ < failed_, features_);
  }

 private:
  bool add(std::string_view geometry, const json::object& properties) {
    if (features_.size() + geometry.size() > kGeometryOctets) {
      full_ = true;
      return false;
    }
    features_ += fmt::format(R"({}{{"type":"Feature","geometry":{},"properties":{}}})",
                             features_.empty() ? "" : ",", geometry, json::serialize(properties));
    return true;
  }

  std::string features_;
  std::size_t failed_ = 0;
  std::size_t shown_ = 0;
  bool full_ = false;
};

}  // namespace

void get_alert_geojson(const CallPtr& call) {
  const std::size_t limit = call->number("limit", 1, 10000).value_or(kDefaultCells);
  auto status = call->named_alert();
  if (!status) return;
  const std::shared_ptr<const core::Held> held(status->alert, waiting_message(*status));
  call->service.offload([call, limit, held, broadcasts = std::move(status->broadcasts),
                         database = call->service.cells().database()]() -> io::Task {
    FeatureCollection collection;
    if (held) collection.add_held_areas(*held);
    for (const auto& each : broadcasts) collection.add_area(each.broadcast);
    for (const auto& each : broadcasts) collection.add_failed_cells(each, *database, limit);
    return [call, body = std::make_shared<std::string>(collection.text())] {
      call->respond({.content_type = "application/geo+json", .body = std::move(*body)});
    };
  });
}

void get_alert_cap(const CallPtr& call) {
  const auto number = call->number("message", 1, INT32_MAX);
  const auto status = call->named_alert();
  if (!status) return;
  call->centre().when_saved([call, number, id = status->alert->id] {
    auto found = call->centre().reader().message_body(id, number);
    if (!found) return call->refuse(found.error());
    if (!found->body) {
      return call->refuse({"not_found", fmt::format("alert {} has no message {}; it has {}", id,
                                                    number.value_or(1), found->count)});
    }
    const bool is_ecbe = trim(*found->body).starts_with('{');
    // The sender chose these octets, and XML can carry script.
    http::Response response{
        .content_type = is_ecbe ? "application/json" : "application/cap+xml",
        .body = std::move(*found->body),
        .headers = {
            {"Content-Disposition", fmt::format("attachment; filename=\"{}-{}.{}\"", id,
                                                number.value_or(found->count), is_ecbe ? "json" : "xml")},
            {"Content-Security-Policy", "default-src 'none'; sandbox"},
            {"X-Content-Type-Options", "nosniff"},
            {"Message-Count", std::to_string(found->count)}}};
    if (is_gzip(response.body)) response.headers.emplace_back("Content-Encoding", "gzip");
    call->respond(std::move(response));
  });
}

}  // namespace cbc::api
