#include <boost/json/serialize.hpp>

#include "cbc/bmc/codec.hpp"
#include "json.hpp"
#include "views.hpp"

namespace cbc::sim::view {
namespace {

using Type = RadioEvent::Type;

json::array numbers(const std::bitset<kMaxSegments>& segments) {
  json::array array;
  for (std::size_t number = 0; number < segments.size(); ++number) {
    if (segments[number]) array.emplace_back(number);
  }
  return array;
}

json::object event_object(const RadioEvent& event, Now now) {
  constexpr std::array<std::string_view, 8> kNames{"paging",   "paging_lost",   "sib",        "sib_lost",
                                                   "sib_held", "other_message", "other_cell", "too_old"};
  const std::string_view name = kNames.at(static_cast<std::size_t>(event.type));
  const bool dropped = event.type >= Type::other_message;
  json::object object;
  object["event"] = dropped ? std::string_view("dropped") : name;
  object["at"] = format_time(now.wall - (now.steady - event.at));
  object["cell"] = to_string(event.cell);
  if (event.type == Type::paging || event.type == Type::paging_lost) {
    object["indication"] = event.kind == SibKind::cmas ? "cmas" : "etws";
    return object;
  }
  object["sib"] = sib_number(event.kind, event.cell.radio());
  add_key(object, event.key);
  if (dropped) {
    object["reason"] = name;
  } else if (event.kind != SibKind::etws_primary) {
    object["segment"] = event.segment;
    object["last"] = event.last;
    if (event.dcs) object["dcs"] = *event.dcs;
  }
  return object;
}

json::array buffers(const Receiver& receiver) {
  json::array array;
  for (const auto& [id, buffer] : receiver.buffers()) {
    json::object item;
    item["sib"] = sib_number(id.first, receiver.cell().radio());
    add_key(item, id.second);
    auto& segments = item["segments"].emplace_array();
    for (const auto& [number, sib] : buffer.segments) segments.emplace_back(number);
    array.push_back(std::move(item));
  }
  return array;
}

json::object bmc_object(const Ctch::Sent& sent) {
  json::object item{{"block_set", sent.block_set},
                    {"block_sets", (sent.message->size() + kBlockSetOctets - 1) / kBlockSetOctets},
                    {"hex", to_hex(*sent.message)}};
  const bmc::Message message = bmc::decode(*sent.message).value();
  if (const auto* cbs = std::get_if<bmc::CbsMessage>(&message)) {
    item["message"] = "cbs";
    add_key(item, cbs->key);
  } else {
    item["message"] = "schedule";
    item["new_message_bitmap"] = to_hex(new_message_bitmap(std::get<bmc::ScheduleMessage>(message)));
  }
  return item;
}

}  // namespace

std::string ctch(const Ctch& ctch) {
  json::object object;
  auto& items = object["items"].emplace_array();
  for (const Ctch::Sent& sent : ctch.sent()) items.push_back(bmc_object(sent));
  return json::serialize(object);
}

std::string radio(const Ran& ran) {
  json::object object;
  object["segment_octets"] = ran.segment_octets();
  const auto& [block_set, starts] = ran.ctch_settings();
  object["block_set_ms"] = block_set.count();
  object["ctch_starts"] = json::array(starts.begin(), starts.end());
  return json::serialize(object);
}

std::string receiver(const Ran& ran, const Handset& handset, Now now) {
  const Receiver& receiver = handset.receiver();
  json::object object;
  object["block_sets_read"] = handset.ctch().read();
  object["block_sets_slept"] = handset.ctch().slept();
  object["slept_ms"] = handset.ctch().slept() * ran.ctch_settings().block_set.count();
  object["lose_paging"] = receiver.interference().lose_paging;
  object["lose_segments"] = numbers(receiver.interference().lose_segments);
  object["hold_segments"] = numbers(receiver.interference().hold_segments);
  object["held"] = receiver.held();
  object["buffers"] = buffers(receiver);
  auto& events = object["events"].emplace_array();
  for (const RadioEvent& event : receiver.events()) events.push_back(event_object(event, now));
  return json::serialize(object);
}

}  // namespace cbc::sim::view
