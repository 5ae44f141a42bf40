#include "routes.hpp"

namespace cbc::api {

void list_peers(const CallPtr& call) {
  const auto& peers = call->service.config().core.peers;
  const std::size_t limit = call->limit();
  std::size_t index = call->number("cursor", 0, peers.size()).value_or(0);
  json::array items;
  for (; index < peers.size() && items.size() < limit; ++index) {
    json::object& item = items.emplace_back(json::object()).get_object();
    item["name"] = peers[index].name;
    item["kind"] = config::kind_of(call->service.config().peers[index]).key;
    item["radio"] = to_string(peers[index].radio());
    item["pool"] = peers[index].pool;
    item["state"] = call->centre().core().is_up(index) ? "up" : "down";
  }
  call->reply_list(std::move(items),
                   index < peers.size() ? std::optional(std::to_string(index)) : std::nullopt);
}

void list_alarms(const CallPtr& call) {
  const std::size_t limit = call->limit();
  const std::uint64_t cursor = call->number("cursor", 0, UINT32_MAX).value_or(0);
  json::array items;
  for (const alarms::ActiveAlarm& active : call->centre().board().active()) {
    if (active.index < cursor) continue;
    if (items.size() == limit) {
      call->reply_list(std::move(items), std::to_string(active.index));
      return;
    }
    const Alarm& alarm = active.alarm;
    json::object& item = items.emplace_back(json::object()).get_object();
    item["kind"] = to_string(alarm.key.kind);
    item["severity"] = to_string(severity_of(alarm.key.kind));
    item["alert"] = or_null(alarm.key.alert);
    item["peer"] = or_null(alarm.key.peer);
    item["objects"] = json::array(alarm.objects.begin(), alarm.objects.end());
    item["detail"] = alarm.detail;
    item["raised_at"] = format_time(active.raised_at);
  }
  call->reply_list(std::move(items), std::nullopt);
}

void get_metrics(const CallPtr& call) {
  call->respond(
      {.content_type = std::string(alarms::Metrics::kContentType), .body = call->service.render_metrics()});
}

void get_health(const CallPtr& call) { call->reply(json::object{{"status", "ok"}}); }

void get_readiness(const CallPtr& call) {
  bool any_up = false;
  for (std::size_t peer = 0; peer < call->service.config().core.peers.size(); ++peer)
    any_up = any_up || call->centre().core().is_up(peer);
  if (!call->centre().store_works()) {
    call->refuse({"not_ready", "the store is failing"});
  } else if (!any_up) {
    call->refuse({"not_ready", "no peer is up"});
  } else {
    get_health(call);
  }
}

}  // namespace cbc::api
