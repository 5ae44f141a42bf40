#include <fmt/format.h>

#include "cbc/base/text.hpp"
#include "cbc/service/event_json.hpp"
#include "event_stream.hpp"
#include "routes.hpp"

namespace cbc::api {
namespace {

enum class Order : std::uint8_t { asc, desc };

std::string_view to_string(Order order) { return order == Order::asc ? "asc" : "desc"; }

std::optional<std::int64_t> event_cursor_of(const Call& call) {
  const auto cursor = call.number("cursor", 0, INT64_MAX);
  return cursor ? std::optional(static_cast<std::int64_t>(*cursor)) : std::nullopt;
}

/// The header comes first, since a client that connects again keeps its URL.
std::optional<std::int64_t> resume_point(const Call& call) {
  const auto cursor = event_cursor_of(call);
  const std::string_view header = trim(call.request.header("last-event-id").value_or(""));
  if (header.empty()) return cursor;
  const auto id = parse_number<std::int64_t>(header);
  if (!id || *id < 0)
    throw BadParameter(fmt::format("the header Last-Event-ID is {}; expected an event's id", quote(header)));
  return id;
}

void reply_stream(const CallPtr& call, store::EventFilter filter) {
  if (filter.newest_first) throw BadParameter("the parameter order is \"desc\", but a stream runs forwards");
  call->centre().when_saved([call, filter = std::move(filter), after = resume_point(*call)]() mutable {
    const auto present = call->centre().reader().last_event_id();
    if (!present) return call->refuse(present.error());
    // It is from another store, and to wait for that id would lose the events before it.
    if (after > *present) {
      return call->refuse({"invalid_parameter", fmt::format("cannot resume after event {}: the last is {}",
                                                            after.value_or(0), *present)});
    }
    const bool from_present = !after && !filter.alert;
    filter.after = from_present ? *present : after.value_or(0);
    // An id without data is no event, but lets a client that is cut off before its first one resume.
    stream_events(*call, filter, from_present ? fmt::format("id: {}\n\n", *present) : ": alive\n\n");
  });
}

void reply_page(const CallPtr& call, store::EventFilter filter) {
  if (const auto cursor = event_cursor_of(*call))
    (filter.newest_first ? filter.before : filter.after) = *cursor;
  filter.limit = call->limit() + 1;
  call->centre().when_saved([call, filter = std::move(filter)] {
    auto events = call->centre().reader().events(filter);
    if (!events) return call->refuse(events.error());
    const bool more = events->size() == filter.limit;
    if (more) events->pop_back();
    std::vector<std::string> items;
    for (const store::StoredEvent& event : *events) items.push_back(service::to_json_text(event));
    call->respond({.body = fmt::format("{{\"items\":[{}],\"next\":{}}}\n", fmt::join(items, ","),
                                       more ? fmt::format("\"{}\"", events->back().id) : "null")});
  });
}

void reply_events(const CallPtr& call, store::EventFilter filter) {
  filter.newest_first = call->choice<Order>("order", 2) == Order::desc;
  (call->accepts("text/event-stream") ? reply_stream : reply_page)(call, std::move(filter));
}

}  // namespace

void list_events(const CallPtr& call) { reply_events(call, {.owner = call->only_of()}); }

void get_event_cap(const CallPtr& call) {
  call->centre().when_saved([call] {
    const std::string& given = call->request.path.at(3);
    const std::int64_t id = std::max<std::int64_t>(parse_number<std::int64_t>(given).value_or(0), 0);
    const auto events =
        call->centre().reader().events({.owner = call->only_of(), .after = id - 1, .limit = 1});
    if (!events) return call->refuse(events.error());
    auto body = call->centre().reader().event_body(id);
    if (!body) return call->refuse(body.error());
    if (events->empty() || events->front().id != id || !*body)
      return call->refuse({"not_found", fmt::format("there is no event {} with a message", quote(given))});
    // It was refused, so it may be anything.
    call->respond(
        {.content_type = "application/octet-stream",
         .body = std::move(**body),
         .headers = {{"Content-Disposition", fmt::format("attachment; filename=\"event-{}.xml\"", id)},
                     {"Content-Security-Policy", "default-src 'none'; sandbox"},
                     {"X-Content-Type-Options", "nosniff"}}});
  });
}

void list_alert_events(const CallPtr& call) {
  if (const auto status = call->named_alert()) reply_events(call, {.alert = status->alert->id});
}

}  // namespace cbc::api
