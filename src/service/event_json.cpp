#include "cbc/service/event_json.hpp"

#include <boost/json/serialize.hpp>
#include <boost/json/value.hpp>

namespace cbc::service {
namespace {

namespace json = boost::json;

json::value or_null(std::string_view text) { return text.empty() ? json::value() : json::value(text); }

}  // namespace

std::string to_json_text(const store::StoredEvent& stored) {
  const core::Event& event = stored.event;
  json::object item;
  item["id"] = stored.id;
  item["time"] = format_time(event.time);
  item["type"] = event.type;
  item["alert"] = or_null(event.alert);
  item["client"] = or_null(event.client);
  item["remote"] = or_null(event.remote);
  item["peer"] = or_null(event.peer);
  item["subject"] = or_null(event.subject);
  item["detail"] = event.detail;
  item["objects"] = json::array(event.objects.begin(), event.objects.end());
  item["has_message"] = stored.has_body;
  return json::serialize(item);
}

}  // namespace cbc::service
