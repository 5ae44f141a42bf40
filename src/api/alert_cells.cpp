#include "alert_cells.hpp"

#include "alert_json.hpp"

namespace cbc::api {

std::optional<ChosenBroadcasts> ChosenBroadcasts::of(const Call& call) {
  const auto message_id = call.number("message_id", 0, UINT16_MAX);
  const auto serial_number = call.number("serial_number", 0, UINT16_MAX);
  auto status = call.named_alert();
  if (!status) return std::nullopt;
  ChosenBroadcasts chosen{std::move(status->broadcasts), std::move(status->ending)};
  const auto is_other = [&](const core::BroadcastStatus& each) {
    const MessageKey key = each.broadcast.key;
    return message_id.value_or(key.message_id) != key.message_id ||
           serial_number.value_or(key.serial_number) != key.serial_number;
  };
  std::erase_if(chosen.broadcasts, is_other);
  std::erase_if(chosen.ending, is_other);
  if (const core::Held* held = waiting_message(*status); held != nullptr && !serial_number) {
    for (const plan::Info& info : held->infos) {
      if (info.area && message_id.value_or(info.message_id) == info.message_id)
        chosen.held.push_back(info.area->cells);
    }
  }
  if ((message_id || serial_number) && chosen.broadcasts.empty() && chosen.ending.empty() &&
      chosen.held.empty()) {
    call.refuse({"not_found",
                 "alert " + status->alert->id + " has no broadcast of that message_id and serial_number"});
    return std::nullopt;
  }
  return chosen;
}

core::CellStates ChosenBroadcasts::worst_states() const {
  using enum core::CellState;
  core::CellStates worst;
  for (const core::BroadcastStatus& each : ending) worst[stopping] |= each.cells[stopping];
  CellSet taken;
  for (const auto state : {failed, uncertain, stopping, pending, accepted, broadcasting, stopped}) {
    for (const core::BroadcastStatus& each : broadcasts) worst[state] |= each.cells[state];
    worst[state] -= taken;
    taken |= worst[state];
  }
  for (std::size_t reason = 0; reason < core::kFailureReasonCount; ++reason) {
    for (const core::BroadcastStatus& each : broadcasts)
      worst.by_reason.at(reason) |= each.cells.by_reason.at(reason);
  }
  for (const auto* some : {&ending, &broadcasts}) {
    for (const core::BroadcastStatus& each : *some) {
      if (each.cells.causes.by_name.empty()) continue;
      worst.causes.take(each.cells.causes, each.cells[failed] | (each.cells[stopping] & worst[stopping]));
    }
  }
  return worst;
}

std::string_view reason_of(const core::CellStates& states, CellIndex cell) {
  for (std::size_t reason = 0; reason < core::kFailureReasonCount; ++reason) {
    if (states.by_reason.at(reason).contains(cell))
      return to_string(static_cast<core::FailureReason>(reason));
  }
  return {};
}

}  // namespace cbc::api
