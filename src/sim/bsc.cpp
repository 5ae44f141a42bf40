// The BSC's side of CBSP (TS 48.049).
#include "cbc/cbsp/codec.hpp"
#include "cbc/per/payload.hpp"
#include "controllers.hpp"

namespace cbc::sim {
namespace {

class Bsc final : public Controller {
 public:
  Bsc(PeerSettings settings, Ran& ran)
      : Controller(std::move(settings), ran,
                   {code(Cause::cell_identity_not_valid), code(Cause::cell_broadcast_not_operational),
                    code(Cause::message_reference_already_used),
                    code(Cause::message_reference_not_identified), code(Cause::bsc_capacity_exceeded),
                    code(Cause::incompatible_drx_parameter), code(Cause::unspecified_error)}) {}

  Result<std::size_t> frame(ByteView unread) const override { return cbsp::frame_size(unread); }

  void receive(ConnectionId from, ByteView octets, SteadyTime now) override {
    const auto [message, fault] = cbsp::decode(octets, settings().period_coding);
    if (message.type == Type::error_indication) return;
    if (fault || !is_request(message.type)) {
      queue({from, encode(error_indication(message, fault ? fault->cause : Cause::unrecognised_message))},
            now);
    } else if (message.type == Type::keep_alive) {
      if (answering().mode != Answering::Mode::ignore)
        queue({from, encode({Type::keep_alive_complete})}, now);
    } else {
      take(from, request_of(message), now);
    }
  }

  void relay_restart(const Outage& outage, SteadyTime now) override {
    cbsp::Message restart{
        .type = Type::restart,
        .broadcast_type = cbsp::BroadcastType::cbs,
        .recovery = outage.data_kept ? cbsp::Recovery::data_available : cbsp::Recovery::data_lost};
    for (const CellId cell : outage.cells) restart.cells.push_back(in_own_form(Place::of(cell)));
    queue({std::nullopt, encode(restart)}, now);
  }

  void relay_failure(const Outage& outage, SteadyTime now) override {
    cbsp::Message failure{.type = Type::failure, .broadcast_type = cbsp::BroadcastType::cbs};
    for (const CellId cell : outage.cells)
      failure.failures.push_back({in_own_form(Place::of(cell)), Cause::cell_broadcast_not_operational});
    queue({std::nullopt, encode(failure)}, now);
  }

 private:
  using Cause = cbsp::Cause;
  using Type = cbsp::MessageType;
  using Kind = CellRequest::Kind;

  static int code(Cause cause) { return static_cast<int>(cause); }

  /// A list of more cells than its IE holds gets the CBC an Error Indication.
  Bytes encode(const cbsp::Message& message) const {
    return cbsp::encode(message, settings().period_coding)
        .or_else([&](const Error&) {
          return cbsp::encode(error_indication(message, Cause::bsc_capacity_exceeded));
        })
        .value();
  }

  Place in_own_form(Place place) const {
    const CellForm form = settings().traits.cell_form;
    if (place.cell && form != CellForm::cgi) place.plmn.reset();
    if (place.cell && form == CellForm::ci) place.lac.reset();
    return place;
  }

  /// The kinds are in the order of the procedures, which have three message types each.
  static CellRequest request_of(const cbsp::Message& message) {
    const auto kind = static_cast<Kind>(static_cast<int>(message.type) / 3);
    const bool write = kind == Kind::write;
    const MessageKey key{message.message_id.value_or(0),
                         (write ? message.new_serial : message.old_serial).value_or(0)};
    return {.kind = kind,
            .key = key,
            .replaced_serial = write ? message.old_serial : std::nullopt,
            .places = message.cells,
            .emergency = kind != Kind::reset && !message.channel,
            .warning = {.key = key,
                        .warning_type = message.warning_type,
                        .dcs = message.dcs,
                        .content = per::content_of(message.pages),
                        .period = message.repetition_period.value_or(0) * cbsp::kPeriodUnit,
                        .count = message.broadcasts_requested.value_or(0),
                        .concurrent = true,
                        .warning_period = message.warning_period.value_or(Seconds{0})},
            .drx = {message.schedule_period, message.reserved_slots}};
  }

  /// What an answer repeats of its request.
  static cbsp::Message reference_to(const CellRequest& request) {
    cbsp::Message message;
    if (request.kind == Kind::write || request.kind == Kind::kill || request.kind == Kind::status) {
      message.message_id = request.key.message_id;
      message.old_serial = request.kind == Kind::write ? request.replaced_serial : request.key.serial_number;
      if (request.kind == Kind::write) message.new_serial = request.key.serial_number;
    }
    if (request.kind != Kind::reset && request.emergency != true) message.channel = cbsp::Channel::basic;
    return message;
  }

  Bytes respond(const CellRequest& request, const std::vector<CellResult>& results,
                const Refusal& /*refusal*/) const override {
    cbsp::Message answer = reference_to(request);
    for (const auto& [whole, cause, broadcasts, load] : results) {
      const Place place = in_own_form(whole);
      if (cause) {
        answer.failures.push_back({place, static_cast<Cause>(*cause)});
      } else if (request.kind == Kind::load) {
        answer.loading.push_back({place, static_cast<std::uint8_t>(100 * load), 0});
      } else if (answer.old_serial && answer.channel) {
        answer.completed.push_back({place, broadcasts});
      } else {
        answer.cells.push_back(place);
      }
    }
    answer.type = static_cast<Type>(3 * static_cast<int>(request.kind) + (answer.failures.empty() ? 2 : 3));
    return encode(answer);
  }

  Bytes complain(const CellRequest& request, int cause, const Refusal& /*refusal*/) const override {
    return encode(error_indication(reference_to(request), static_cast<Cause>(cause)));
  }

  double load_of(const Transmission& transmission) const override {
    const double pages = transmission.notification->content.front();
    return pages * cbsp::kPeriodUnit / transmission.period;
  }
};

}  // namespace

std::unique_ptr<Controller> make_bsc(PeerSettings settings, Ran& ran) {
  return std::make_unique<Bsc>(std::move(settings), ran);
}

}  // namespace cbc::sim
