// The RNC's side of SABP (TS 25.419).
#include "cbc/per/payload.hpp"
#include "cbc/sabp/codec.hpp"
#include "controllers.hpp"

namespace cbc::sim {
namespace {

class Rnc final : public Controller {
 public:
  Rnc(PeerSettings settings, Ran& ran)
      : Controller(std::move(settings), ran,
                   {.unknown_cell = code(Cause::service_area_identity_not_valid),
                    .not_operational = code(Cause::service_area_broadcast_not_operational),
                    .already_there = code(Cause::message_reference_already_used),
                    .unknown_message = code(Cause::valid_cn_message_not_identified),
                    .unspecified = code(Cause::unspecified_error)}) {}

  Result<std::size_t> frame(ByteView unread) const override { return sabp::frame_size(unread); }

  void receive(ConnectionId from, ByteView octets, SteadyTime now) override {
    const sabp::Decoded pdu = sabp::decode(octets, settings().mnc_order);
    if (pdu.message && std::holds_alternative<sabp::ErrorIndication>(*pdu.message)) return;
    if (const auto error = sabp::diagnose(pdu)) queue({from, encode(*error)}, now);
    if (!pdu.usable()) return;
    if (const auto request = request_of(*pdu.message)) return take(from, *request, now);
    queue({from, encode(sabp::ErrorIndication{Cause::message_not_compatible_with_receiver_state})}, now);
  }

  void relay_restart(const Outage& outage, SteadyTime now) override {
    const auto recovery = outage.data_kept ? sabp::Recovery::data_available : sabp::Recovery::data_lost;
    queue({std::nullopt, encode(sabp::Restart{outage.cells, recovery})}, now);
  }

  void relay_failure(const Outage& outage, SteadyTime now) override {
    queue({std::nullopt, encode(sabp::Failure{outage.cells})}, now);
  }

 private:
  using Cause = sabp::Cause;
  using Kind = CellRequest::Kind;

  static int code(Cause cause) { return static_cast<int>(cause); }
  Bytes encode(const sabp::Message& message) const {
    return sabp::encode(message, settings().mnc_order).value();
  }

  static CellRequest request_of(Kind kind, const std::vector<CellId>& areas, MessageKey key = {}) {
    CellRequest request{kind, key};
    std::ranges::transform(areas, std::back_inserter(request.places), Place::of);
    return request;
  }

  static std::optional<CellRequest> request_of(const sabp::Message& message) {
    if (const auto* kill = std::get_if<sabp::Kill>(&message))
      return request_of(Kind::kill, kill->areas, kill->key);
    if (const auto* query = std::get_if<sabp::StatusQuery>(&message))
      return request_of(Kind::status, query->areas, query->key);
    if (const auto* query = std::get_if<sabp::LoadQuery>(&message))
      return request_of(Kind::load, query->areas);
    if (const auto* reset = std::get_if<sabp::Reset>(&message)) return request_of(Kind::reset, reset->areas);
    const auto* write = std::get_if<sabp::WriteReplace>(&message);
    if (write == nullptr) return std::nullopt;
    CellRequest request = request_of(Kind::write, write->areas, write->key);
    request.replaced_serial = write->old_serial_number;
    request.warning = {.key = write->key,
                       .dcs = write->dcs,
                       .content = write->content_not_valid ? Bytes{} : write->content,
                       .period = Seconds{write->repetition_period},
                       .count = write->number_of_broadcasts,
                       .concurrent = true};
    if (write->paging_etws && write->warning_type)
      request.warning.warning_type = per::warning_type_of(*write->warning_type);
    return request;
  }

  double bit_rate() const { return 8.0 * kBlockSetOctets * Seconds{1} / ran().ctch_settings().block_set; }

  template <sabp::ProcedureCode Code>
  Bytes about_message(MessageKey key, const std::vector<sabp::FailedArea>& failed,
                      const std::vector<sabp::CompletedArea>& completed, const Refusal& refusal) const {
    if (failed.empty()) return encode(sabp::MessageComplete<Code>{key, completed});
    return encode(sabp::MessageFailure<Code>{key, failed, completed, refusal.diagnostics});
  }

  Bytes respond(const CellRequest& request, const std::vector<CellResult>& results,
                const Refusal& refusal) const override {
    std::vector<sabp::FailedArea> failed;
    std::vector<sabp::CompletedArea> completed;
    std::vector<sabp::AreaLoad> loads;
    std::vector<CellId> areas;
    for (const auto& [place, cause, broadcasts, load] : results) {
      const CellId area = place.identity(Radio::umts).value();
      if (cause) {
        failed.push_back({area, static_cast<Cause>(*cause)});
        continue;
      }
      completed.push_back({area, broadcasts});
      loads.push_back(
          {area, static_cast<std::uint16_t>(std::min<double>((1 - load) * bit_rate(), sabp::kMaxBandwidth))});
      areas.push_back(area);
    }
    using enum sabp::ProcedureCode;
    switch (request.kind) {
      case Kind::write:
        return about_message<write_replace>(request.key, failed, completed, refusal);
      case Kind::kill:
        return about_message<kill>(request.key, failed, completed, refusal);
      case Kind::status:
        return about_message<message_status_query>(request.key, failed, completed, refusal);
      case Kind::load:
        return failed.empty() ? encode(sabp::LoadQueryComplete{loads})
                              : encode(sabp::LoadQueryFailure{failed, loads, refusal.diagnostics});
      default:
        return failed.empty() ? encode(sabp::ResetComplete{areas})
                              : encode(sabp::ResetFailure{failed, areas, refusal.diagnostics});
    }
  }

  Bytes complain(const CellRequest& request, int cause, const Refusal& refusal) const override {
    sabp::ErrorIndication error{static_cast<Cause>(cause), refusal.diagnostics.value_or(per::Diagnostics{})};
    // The kinds are numbered as the procedures are.
    error.diagnostics->procedure_code = static_cast<std::uint8_t>(request.kind);
    error.diagnostics->triggering_message = per::MessageKind::initiating;
    if (request.kind != Kind::load && request.kind != Kind::reset) {
      error.message_id = request.key.message_id;
      error.serial_number = request.key.serial_number;
    }
    return encode(error);
  }

  double load_of(const Transmission& transmission) const override {
    const auto octets = static_cast<double>(transmission.notification->content.size());
    return 8 * octets * Seconds{1} / transmission.period / bit_rate();
  }
};

}  // namespace

std::unique_ptr<Controller> make_rnc(PeerSettings settings, Ran& ran) {
  return std::make_unique<Rnc>(std::move(settings), ran);
}

}  // namespace cbc::sim
