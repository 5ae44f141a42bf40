#include "routes.hpp"

namespace cbc::api {
namespace {

json::object event_json(const store::StoredEvent& stored) {
  const core::Event& event = stored.event;
  json::object item;
  item["id"] = stored.id;
  item["time"] = format_time(event.time);
  item["type"] = event.type;
  item["alert"] = or_null(event.alert);
  item["client"] = or_null(event.client);
  item["peer"] = or_null(event.peer);
  item["subject"] = or_null(event.subject);
  item["detail"] = event.detail;
  item["objects"] = json::array(event.objects.begin(), event.objects.end());
  return item;
}

void reply_events(const CallPtr& call, store::EventFilter filter) {
  filter.after = static_cast<std::int64_t>(call->number("cursor", 0, INT64_MAX).value_or(0));
  filter.limit = call->limit() + 1;
  call->centre().when_saved([call, filter = std::move(filter)] {
    auto events = call->centre().reader().events(filter);
    if (!events) {
      call->refuse(events.error());
      return;
    }
    const bool more = events->size() == filter.limit;
    if (more) events->pop_back();
    json::array items;
    for (const store::StoredEvent& event : *events) items.emplace_back(event_json(event));
    call->reply_list(std::move(items),
                     more ? std::optional(std::to_string(events->back().id)) : std::nullopt);
  });
}

}  // namespace

void list_events(const CallPtr& call) { reply_events(call, {.owner = call->only_of()}); }

void list_alert_events(const CallPtr& call) {
  if (const auto status = call->named_alert()) reply_events(call, {.alert = status->alert->id});
}

}  // namespace cbc::api
