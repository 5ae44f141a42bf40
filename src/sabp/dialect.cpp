#include "cbc/sabp/dialect.hpp"

#include <fmt/core.h>

#include "cbc/per/payload.hpp"
#include "protocol.hpp"

namespace cbc::sabp {
namespace {

using stream::Operation;
using Meaning = stream::Cause::Meaning;

Result<Message> write_of(const stream::Command& command) {
  if (auto reason = per::unwritable(command.payload.get(), command.period))
    return fail("unencodable", std::move(*reason));
  const Payload& payload = *command.payload;
  const auto [period, count] =
      stream::fit(command.period, command.number_of_broadcasts, Seconds{1}, 1, kMaxRepetitionPeriod);
  WriteReplace write{.key = command.key,
                     .old_serial_number = command.old_serial,
                     .areas = command.cells,
                     .category = Category::high_priority,
                     .repetition_period = static_cast<std::uint16_t>(period),
                     .number_of_broadcasts = count,
                     .dcs = payload.dcs,
                     // The content is mandatory, even beside a primary notification alone.
                     .content = per::content_of(payload.pages.empty() ? std::vector<Page>(1) : payload.pages),
                     .paging_etws = payload.warning_type.has_value(),
                     .content_not_valid = payload.pages.empty()};
  if (payload.warning_type) write.warning_type = per::octets_of(*payload.warning_type);
  return write;
}

Result<Message> message_of(const stream::Command& command) {
  switch (command.operation) {
    case Operation::write:
      return write_of(command);
    case Operation::kill:
      return Kill{command.key, command.cells};
    case Operation::reset:
      return Reset{command.cells};
    case Operation::load:
      return LoadQuery{command.cells};
    case Operation::status:
      return StatusQuery{command.key, command.cells};
    default:
      return fail("unencodable", "SABP has no such procedure");
  }
}

std::optional<Operation> operation_of(std::uint8_t procedure_code) {
  switch (ProcedureCode{procedure_code}) {
    case ProcedureCode::write_replace:
      return Operation::write;
    case ProcedureCode::kill:
      return Operation::kill;
    case ProcedureCode::load_status_enquiry:
      return Operation::load;
    case ProcedureCode::message_status_query:
      return Operation::status;
    case ProcedureCode::reset:
      return Operation::reset;
    default:
      return std::nullopt;
  }
}

bool has_key(Operation operation) { return operation != Operation::load && operation != Operation::reset; }

Meaning meaning_of(Cause cause) {
  switch (cause) {
    case Cause::message_reference_already_used:
      return Meaning::already_there;
    case Cause::valid_cn_message_not_identified:
      return Meaning::unknown_message;
    case Cause::service_area_identity_not_valid:
      return Meaning::unknown_cell;
    case Cause::rnc_capacity_exceeded:
    case Cause::rnc_memory_exceeded:
    case Cause::message_not_compatible_with_receiver_state:
      return Meaning::busy;
    case Cause::parameter_not_recognised:
    case Cause::parameter_value_invalid:
    case Cause::unrecognised_message:
    case Cause::missing_mandatory_element:
    case Cause::transfer_syntax_error:
    case Cause::semantic_error:
    case Cause::abstract_syntax_error_reject:
    case Cause::abstract_syntax_error_falsely_constructed_message:
      return Meaning::bad_request;
    default:
      return Meaning::other;
  }
}

/// Of whichever Complete or Failure it is.
void take_lists(const auto& m, stream::Answer& answer) {
  if constexpr (requires { m.completed; }) {
    for (const auto& [area, broadcasts, info] : m.completed) {
      answer.done.push_back({Place::of(area), {.overflow = info == CompletedInfo::overflow}});
      if (info != CompletedInfo::unknown) answer.done.back().figures.broadcasts = broadcasts;
    }
  }
  if constexpr (requires { m.loads; }) {
    for (const auto& [area, bandwidth] : m.loads)
      answer.done.push_back({Place::of(area), {.available_bandwidth = bandwidth}});
  }
  if constexpr (requires { m.areas; }) {
    for (const CellId area : m.areas) answer.done.push_back({Place::of(area)});
  }
  if constexpr (requires { m.failed; }) {
    for (const auto& [area, cause] : m.failed)
      answer.failed.push_back({Place::of(area), {to_string(cause), meaning_of(cause)}});
  }
  if constexpr (requires { m.diagnostics; }) {
    if (m.diagnostics) answer.diagnostics = describe(*m.diagnostics);
  }
}

void take_answer(const Decoded& decoded, Operation operation, stream::Received& received) {
  if (has_key(operation) && !decoded.key) return;
  stream::Answer answer{operation, decoded.key.value_or(MessageKey{}), stream::Part::text};
  if (decoded.usable()) {
    std::visit([&](const auto& m) { take_lists(m, answer); }, *decoded.message);
  } else {
    answer.faulty = true;
    answer.diagnostics = describe(decoded.faults);
  }
  received.event = std::move(answer);
}

void take_error(const ErrorIndication& error, stream::Received& received) {
  const std::string cause = error.cause ? to_string(*error.cause) : "unspecified_error";
  const std::string diagnostics = error.diagnostics ? describe(*error.diagnostics) : "";
  received.fault =
      fmt::format("the peer sent an Error Indication with {}{}{}",
                  error.cause ? "cause " + cause : "no cause", diagnostics.empty() ? "" : ", ", diagnostics);
  // With this cause the request has been carried out, and its answer follows.
  if (error.cause == Cause::abstract_syntax_error_ignore_and_notify || !error.diagnostics) return;
  const auto operation = operation_of(error.diagnostics->procedure_code.value_or(UINT8_MAX));
  if (!operation || (has_key(*operation) && (!error.message_id || !error.serial_number))) return;
  const bool final = error.cause && meaning_of(*error.cause) == Meaning::bad_request;
  received.event = stream::Answer{
      .operation = *operation,
      .key = has_key(*operation) ? MessageKey{*error.message_id, *error.serial_number} : MessageKey{},
      .failed = {{{}, {cause, final ? Meaning::bad_request : Meaning::busy}}},
      .diagnostics = diagnostics};
}

void take_indication(const Message& message, stream::Received& received) {
  if (const auto* restart = std::get_if<Restart>(&message)) {
    auto& restarted = received.event.emplace<stream::Restarted>();
    std::ranges::transform(restart->areas, std::back_inserter(restarted.places), Place::of);
    if (restart->recovery == Recovery::data_available) restarted.data = core::Restart::Data::kept;
    // Its list is of criticality ignore. Without it, any of the RNC's service areas may be empty now.
    if (restart->areas.empty()) restarted = {{Place{}}, core::Restart::Data::unknown};
  } else if (const auto* failure = std::get_if<Failure>(&message)) {
    auto& broken = received.event.emplace<stream::Broken>();
    for (const CellId area : failure->areas) broken.places.push_back({Place::of(area)});
  } else {
    take_error(std::get<ErrorIndication>(message), received);
  }
}

class SabpDialect final : public stream::Dialect {
 public:
  explicit SabpDialect(MncOrder mnc_order) : mnc_order_(mnc_order) {}

  Traits traits() const override { return {"SABP", UINT16_MAX, Radio::umts}; }
  Result<std::size_t> frame(ByteView unread) const override { return frame_size(unread); }
  Bytes objection() const override {
    return sabp::encode(ErrorIndication{Cause::transfer_syntax_error}).value();
  }

  Result<Bytes> encode(const stream::Command& command) const override {
    return message_of(command).and_then(
        [&](const Message& message) { return sabp::encode(message, mnc_order_); });
  }

  stream::Received receive(ByteView bytes) const override {
    const Decoded decoded = decode(bytes, mnc_order_);
    stream::Received received{.fault = kProtocol.complaint("SABP", decoded).value_or("")};
    auto error = diagnose(decoded);
    const auto operation = decoded.message ? operation_of(decoded.header->procedure_code) : std::nullopt;
    if (operation && decoded.header->kind == per::MessageKind::initiating) {
      received.fault =
          fmt::format("dropped {}, which only a CBC sends", describe(*decoded.header, decoded.key));
      error = {Cause::message_not_compatible_with_receiver_state, per::diagnostics_for(*decoded.header)};
    } else if (operation) {
      take_answer(decoded, *operation, received);
      // A faulty response ends its procedure without a word to the peer.
      if (!decoded.usable()) error.reset();
    } else if (decoded.usable()) {
      take_indication(*decoded.message, received);
    }
    // Two peers must never trade Error Indications.
    const bool is_error =
        decoded.header && ProcedureCode{decoded.header->procedure_code} == ProcedureCode::error_indication;
    if (error && !is_error) received.reply = sabp::encode(*error).value();
    return received;
  }

 private:
  MncOrder mnc_order_;
};

}  // namespace

std::shared_ptr<const stream::Dialect> make_dialect(MncOrder mnc_order) {
  return std::make_shared<const SabpDialect>(mnc_order);
}

}  // namespace cbc::sabp
