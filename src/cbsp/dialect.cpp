#include "cbc/cbsp/dialect.hpp"

#include <fmt/core.h>

#include "cbc/cbsp/codec.hpp"
#include "cbc/per/payload.hpp"
#include "protocol.hpp"

namespace cbc::cbsp {
namespace {

using stream::Operation;
using stream::Part;
using Meaning = stream::Cause::Meaning;

/// In the order of `Operation`. A Complete is the next type, and a Failure the one after.
constexpr std::array kRequestTypes{
    MessageType::write_replace, MessageType::kill,    MessageType::reset,     MessageType::load_query,
    MessageType::status_query,  MessageType::set_drx, MessageType::keep_alive};

void put_text(const stream::Command& command, Message& message) {
  message.pages = command.payload->pages;
  // A page takes one unit. And osmo-bsc drops a message whose count is 0, which should mean "until killed".
  const auto [period, count] = stream::fit(command.period, command.number_of_broadcasts, kPeriodUnit,
                                           std::ssize(message.pages), kMaxPeriodUnits);
  message.category = Category::high_priority;
  message.repetition_period = static_cast<std::uint16_t>(period);
  message.broadcasts_requested = count == 0 ? UINT16_MAX : count;
  message.dcs = command.payload->dcs;
}

void put_emergency(const stream::Command& command, Message& message) {
  message.warning_type = command.payload->warning_type;
  // Handsets ignore it (TS 23.041 9.3.25), but BSCs demand it.
  message.security_information.emplace();
  const Seconds lasts = std::max(command.period, Seconds{1}) * command.number_of_broadcasts;
  message.warning_period = lasts <= seconds_of(kMaxWarningSteps) ? lasts : Seconds{0};
}

stream::Cause judge(Cause cause) {
  const auto meaning = [cause] {
    switch (cause) {
      case Cause::message_reference_already_used:
        return Meaning::already_there;
      case Cause::message_reference_not_identified:
        return Meaning::unknown_message;
      case Cause::bsc_capacity_exceeded:
      case Cause::bsc_memory_exceeded:
        return Meaning::busy;
      case Cause::parameter_value_invalid:
      case Cause::unrecognised_message:
      case Cause::missing_mandatory_element:
        return Meaning::bad_request;
      case Cause::cell_identity_not_valid:
      case Cause::lai_or_lac_not_valid:
      case Cause::parameter_not_recognised:  // As osmo-bsc uses it.
        return Meaning::unknown_cell;
      default:
        return Meaning::other;
    }
  };
  return {to_string(cause), meaning()};
}

std::vector<stream::Failed> failed_of(const Message& message) {
  std::vector<stream::Failed> failed;
  failed.reserve(message.failures.size());
  for (const auto& [place, cause] : message.failures) failed.push_back({place, judge(cause)});
  return failed;
}

std::vector<stream::Done> done_of(const Message& message) {
  std::vector<stream::Done> done;
  for (const auto& [place, broadcasts, info] : message.completed) {
    done.push_back({place, {.overflow = info == CountInfo::overflow}});
    if (info != CountInfo::unknown) done.back().figures.broadcasts = broadcasts;
  }
  for (const auto& [place, load1, load2] : message.loading)
    done.push_back({place, {.load = load1, .background_load = load2}});
  for (const Place& place : message.cells) done.push_back({place});
  if (done.empty() && message.failures.empty()) done.emplace_back();
  return done;
}

/// Without its lists. Nothing if it does not say which command it is for.
std::optional<stream::Answer> answer_to(Operation operation, const Message& message) {
  stream::Answer answer{operation};
  if (operation != Operation::write && operation != Operation::kill && operation != Operation::status)
    return answer;
  const auto serial = operation == Operation::write ? message.new_serial : message.old_serial;
  if (!message.message_id || !serial) return std::nullopt;
  answer.key = {*message.message_id, *serial};
  // Without a channel it should be about an emergency message, but a BSC may just have left that out.
  if (message.channel) answer.part = Part::text;
  return answer;
}

std::optional<Operation> answered_by(MessageType type) {
  for (std::size_t index = 0; index < kRequestTypes.size(); ++index) {
    const int distance = static_cast<int>(type) - static_cast<int>(kRequestTypes[index]);
    if ((distance == 1 || distance == 2) && type <= MessageType::keep_alive_complete)
      return static_cast<Operation>(index);
  }
  return std::nullopt;
}

std::string name_of(const Message& message) {
  const auto serial = message.new_serial ? message.new_serial : message.old_serial;
  if (!message.message_id || !serial) return to_string(message.type);
  return fmt::format("{} for message {}, serial {}", to_string(message.type), *message.message_id, *serial);
}

stream::Received take_error(const Message& message) {
  stream::Received received{.fault = fmt::format("the peer sent an {}, with cause {}", name_of(message),
                                                 to_string(*message.cause))};
  if (auto answer = answer_to(message.new_serial ? Operation::write : Operation::kill, message)) {
    // One about a kill looks like one about a status query, so it must not end the attempts.
    const bool final = message.new_serial && judge(*message.cause).meaning == Meaning::bad_request;
    answer->failed = {{{}, {to_string(*message.cause), final ? Meaning::bad_request : Meaning::busy}}};
    received.event = std::move(*answer);
  }
  return received;
}

stream::Restarted take_restart(const Message& message) {
  using Data = core::Restart::Data;
  if (message.recovery == Recovery::data_available) return {message.cells, Data::kept};
  return {message.cells, message.broadcast_type == BroadcastType::emergency ? Data::unknown : Data::lost};
}

class CbspDialect final : public stream::Dialect {
 public:
  explicit CbspDialect(PeriodCoding coding) : coding_(coding) {}

  Traits traits() const override { return {"CBSP", kMaxCells, Radio::gsm, true, true}; }
  Result<std::size_t> frame(ByteView unread) const override { return frame_size(unread); }
  Bytes objection() const override { return reply_to({}, Cause::unrecognised_message); }

  Result<Bytes> encode(const stream::Command& command) const override {
    const Operation operation = command.operation;
    Message message{kRequestTypes.at(static_cast<std::size_t>(operation))};
    if (operation == Operation::keep_alive) {
      message.keep_alive_period = command.period;
      return cbsp::encode(message, coding_);
    }
    std::ranges::transform(command.cells, std::back_inserter(message.cells), Place::of);
    if (message.cells.empty()) message.cells.emplace_back();
    if (operation != Operation::reset && command.part == Part::text) message.channel = Channel::basic;
    if (operation == Operation::write) {
      if (auto reason = per::unwritable(command.payload.get(), command.period))
        return fail("unencodable", std::move(*reason));
      message.message_id = command.key.message_id;
      message.new_serial = command.key.serial_number;
      message.old_serial = command.old_serial;
      command.part == Part::text ? put_text(command, message) : put_emergency(command, message);
    } else if (operation == Operation::kill || operation == Operation::status) {
      message.message_id = command.key.message_id;
      message.old_serial = command.key.serial_number;
    }
    message.schedule_period = command.drx.schedule_period;
    message.reserved_slots = command.drx.reserved_slots;
    return cbsp::encode(message, coding_);
  }

  stream::Received receive(ByteView bytes) const override {
    const auto [message, fault] = decode(bytes, coding_);
    const auto operation = answered_by(message.type);
    auto answer = operation ? answer_to(*operation, message) : std::nullopt;
    if (fault) {
      stream::Received received{.fault = fmt::format("dropped {}: {}", name_of(message), fault->detail)};
      // Two peers must never trade Error Indications.
      if (message.type != MessageType::error_indication) received.reply = reply_to(message, fault->cause);
      if (answer)
        received.event = stream::Answer{*operation, answer->key, answer->part, {}, {}, true, fault->detail};
      return received;
    }
    if (answer) {
      answer->done = done_of(message);
      answer->failed = failed_of(message);
      return {std::move(*answer)};
    }
    if (message.type == MessageType::restart) return {take_restart(message)};
    if (message.type == MessageType::failure) return {stream::Broken{failed_of(message)}};
    if (message.type == MessageType::error_indication) return take_error(message);
    if (message.type == MessageType::keep_alive)
      return {.reply = cbsp::encode({MessageType::keep_alive_complete}).value()};
    return {.fault = fmt::format("dropped {}, which only a CBC sends", name_of(message)),
            .reply = reply_to(message, Cause::unrecognised_message)};
  }

 private:
  static Bytes reply_to(const Message& message, Cause cause) {
    return cbsp::encode(error_indication(message, cause)).value();
  }

  PeriodCoding coding_;
};

}  // namespace

std::shared_ptr<const stream::Dialect> make_dialect(PeriodCoding coding) {
  return std::make_shared<const CbspDialect>(coding);
}

}  // namespace cbc::cbsp
