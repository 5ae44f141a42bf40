#include "cbc/sim/mme.hpp"

#include <algorithm>

#include "translation.hpp"

namespace cbc::sim {
namespace {

using sbcap::Cause;
using sbcap::ProcedureCode;

/// An MME lowers 4096 to 4095; an eNB prefers the extended period.
Seconds period_of(const sbcap::WriteReplaceRequest& request) {
  return Seconds(request.extended_repetition_period.value_or(std::min<int>(request.repetition_period, 4095)));
}

sbcap::Message response_to(const MmeRequest& request, Cause cause,
                           const std::optional<sbcap::Diagnostics>& diagnostics,
                           const std::vector<TrackingArea>& unknown_tais = {}) {
  if (const auto* write = std::get_if<sbcap::WriteReplaceRequest>(&request))
    return sbcap::WriteReplaceResponse{write->key, cause, diagnostics, unknown_tais};
  return sbcap::StopResponse{std::get<sbcap::StopRequest>(request).key, cause, diagnostics, unknown_tais};
}

template <class Indication, class Item>
std::vector<Outgoing> indications(std::optional<ConnectionId> to, const auto& request, const Report& report,
                                  const Topology& topology, const Traits& traits, Container unspecified) {
  std::vector<Outgoing> all;
  if (!request.send_indication || !traits.indications) return all;
  for (ReportPart& part : cut(report, topology, traits.cells_per_indication)) {
    std::vector<NodeId> misplaced;
    if (traits.empty_area_container == unspecified) std::swap(misplaced, part.empty_nodes);
    all.push_back({to, Indication{request.key, area_report<Item>(part.cells, request.warning_area, topology),
                                  std::move(part.empty_nodes), std::move(misplaced)}});
  }
  return all;
}

/// A faulty request is refused in its response if the message that it means could be read.
sbcap::Message refusal(const sbcap::Decoded& pdu, const sbcap::ErrorIndication& error) {
  if (pdu.usable() || !pdu.message || !pdu.key) return error;
  const Cause cause = error.cause.value_or(Cause::unspecified_error);
  if (std::holds_alternative<sbcap::WriteReplaceRequest>(*pdu.message))
    return sbcap::WriteReplaceResponse{*pdu.key, cause, error.diagnostics};
  if (std::holds_alternative<sbcap::StopRequest>(*pdu.message))
    return sbcap::StopResponse{*pdu.key, cause, error.diagnostics};
  return error;
}

}  // namespace

void Mme::receive(ConnectionId from, const sbcap::Message& message, SteadyTime now) {
  if (const auto* write = std::get_if<sbcap::WriteReplaceRequest>(&message)) {
    handle(from, *write, core::Procedure::write, now);
  } else if (const auto* stop = std::get_if<sbcap::StopRequest>(&message)) {
    handle(from, *stop, core::Procedure::stop, now);
  } else if (!std::holds_alternative<sbcap::ErrorIndication>(message)) {
    queue({from, sbcap::ErrorIndication{Cause::message_not_compatible_with_receiver_state}}, now);
  }
}

void Mme::receive(ConnectionId from, const sbcap::Decoded& pdu, SteadyTime now) {
  if (pdu.header && ProcedureCode{pdu.header->procedure_code} == ProcedureCode::error_indication) return;
  if (pdu.usable() && pdu.message) receive(from, *pdu.message, now);
  if (const auto error = sbcap::diagnose(pdu)) queue({from, refusal(pdu, *error)}, now);
}

void Mme::relay(sbcap::Message indication, SteadyTime now) {
  queue({std::nullopt, std::move(indication)}, now);
}

void Mme::relay_restart(const Outage& outage, SteadyTime now) {
  relay(sbcap::RestartIndication{outage.cells, outage.node, outage.areas}, now);
}

void Mme::relay_failure(const Outage& outage, SteadyTime now) {
  relay(sbcap::FailureIndication{outage.cells, outage.node}, now);
}

Outgoing Mme::accept(ConnectionId from, const MmeRequest& request) const {
  const Routing routing = route_of(request);
  if (routing.nodes.empty() && !routing.unknown_tais.empty())
    return {from, response_to(request, Cause::tracking_area_not_valid, {})};
  return {from, response_to(request, Cause::message_accepted, {}, routing.unknown_tais)};
}

Outgoing Mme::refuse(ConnectionId from, const MmeRequest& request, const Answering& how) const {
  const Cause cause = how.refusal.code ? static_cast<Cause>(*how.refusal.code) : Cause::unspecified_error;
  if (how.mode == Answering::Mode::refuse)
    return {from, response_to(request, cause, how.refusal.diagnostics)};
  sbcap::Diagnostics diagnostics = how.refusal.diagnostics.value_or(sbcap::Diagnostics{});
  const bool stop = std::holds_alternative<sbcap::StopRequest>(request);
  diagnostics.procedure_code =
      static_cast<std::uint8_t>(stop ? ProcedureCode::stop_warning : ProcedureCode::write_replace_warning);
  diagnostics.triggering_message = per::MessageKind::initiating;
  diagnostics.procedure_criticality = per::Criticality::reject;
  return {from, sbcap::ErrorIndication{cause, std::move(diagnostics)}};
}

std::vector<Outgoing> Mme::carry_out(ConnectionId from, const MmeRequest& request, SteadyTime now) {
  const Topology& topology = ran().topology();
  const auto target = [&](const auto& pdu) {
    return Target{route_of(request).nodes, named_cells(pdu.warning_area, topology)};
  };
  if (const auto* write = std::get_if<sbcap::WriteReplaceRequest>(&request)) {
    const Report report = ran().write(warning_of(*write, period_of(*write)), target(*write), now);
    return indications<sbcap::WriteReplaceIndication, CellId>(std::nullopt, *write, report, topology,
                                                              settings().traits, Container::ies);
  }
  const auto& stop = std::get<sbcap::StopRequest>(request);
  const Report report = ran().stop(stop.stop_all ? std::nullopt : std::optional(stop.key), target(stop), now);
  return indications<sbcap::StopIndication, sbcap::CancelledCell>(from, stop, report, topology,
                                                                  settings().traits, Container::extensions);
}

Peer::Routing Mme::route_of(const MmeRequest& request) const {
  const auto* write = std::get_if<sbcap::WriteReplaceRequest>(&request);
  if (write == nullptr) return route(std::get<sbcap::StopRequest>(request).tais);
  return write->enb ? route(write->tais, {*write->enb}) : route(write->tais);
}

}  // namespace cbc::sim
