#include "cbc/sim/amf.hpp"

#include "cbc/ngap/translate.hpp"
#include "translation.hpp"

namespace cbc::sim {
namespace {

using namf::InformationClass;

constexpr int kBadRequest = 400;
constexpr int kInternalServerError = 500;

std::uint8_t message_type(core::Procedure procedure) {
  return static_cast<std::uint8_t>(ngap::procedure_code(procedure));
}

AmfReply reply_to(ConnectionId from, const namf::PwsInformation& pws) {
  const bool stop = pws.ngap_message_type == message_type(core::Procedure::stop);
  return {from,
          stop ? core::Procedure::stop : core::Procedure::write,
          {pws.message_identifier, pws.serial_number}};
}

/// Why the gNBs cannot be given this; empty if they can.
std::string fault_of(const namf::PwsInformation& pws, const ngap::Decoded& pdu) {
  if (!pdu.syntax_error.empty()) return "ngapData: " + pdu.syntax_error;
  if (!pdu.message) return "ngapData: not a PDU of the warning procedures";
  if (!pdu.usable()) return "ngapData: " + ngap::describe(pdu.faults);
  if (!std::holds_alternative<ngap::WriteReplaceRequest>(*pdu.message) &&
      !std::holds_alternative<ngap::CancelRequest>(*pdu.message))
    return "ngapData: not a request";
  if (pws.ngap_message_type != static_cast<std::uint8_t>(ngap::procedure_code(*pdu.message)))
    return "ngapMessageType: not that of the PDU";
  if (pdu.key != MessageKey{pws.message_identifier, pws.serial_number})
    return "messageIdentifier and serialNumber: not those of the PDU";
  return {};
}

/// Each gNB's answer by itself, with the gNB.
std::vector<std::pair<NodeIndex, ReportPart>> by_node(const Report& report, const Topology& topology) {
  std::vector<std::pair<NodeIndex, ReportPart>> parts;
  for (std::span<const Report::Entry> rest = report.cells; !rest.empty();) {
    const NodeIndex node = topology.node_of(rest.front().cell);
    std::size_t count = 1;
    while (count < rest.size() && topology.node_of(rest[count].cell) == node) ++count;
    parts.emplace_back(node, ReportPart{rest.first(count)});
    rest = rest.subspan(count);
  }
  for (const NodeIndex node : report.empty_nodes) parts.emplace_back(node, ReportPart{});
  return parts;
}

}  // namespace

void Amf::receive(ConnectionId from, const namf::TransferRequest& transfer, SteadyTime now) {
  ngap::Decoded pdu = ngap::decode(transfer.pws.ngap, settings().mnc_order);
  if (std::string fault = fault_of(transfer.pws, pdu); !fault.empty()) {
    AmfReply reply = reply_to(from, transfer.pws);
    reply.status = kBadRequest;
    reply.body = namf::write(namf::ProblemDetails{kBadRequest, "MANDATORY_IE_INCORRECT", std::move(fault)});
    queue(std::move(reply), now);
  } else if (auto* write = std::get_if<ngap::WriteReplaceRequest>(&*pdu.message)) {
    handle(from, {transfer, std::move(*write)}, core::Procedure::write, now);
  } else {
    handle(from, {transfer, std::get<ngap::CancelRequest>(std::move(*pdu.message))}, core::Procedure::stop,
           now);
  }
}

void Amf::relay_restart(const Outage& outage, SteadyTime now) {
  relay(ngap::RestartIndication{outage.cells, outage.node, outage.areas}, outage.node, now);
}

void Amf::relay_failure(const Outage& outage, SteadyTime now) {
  relay(ngap::FailureIndication{outage.cells, outage.node}, outage.node, now);
}

std::optional<std::string> Amf::subscribe(namf::Subscription subscription) {
  if (!settings().traits.subscribable) return std::nullopt;
  return subscriptions_.emplace(std::to_string(++subscribed_), std::move(subscription)).first->first;
}

Amf::Subscriptions Amf::subscribers(InformationClass kind, std::string_view nf_id) const {
  Subscriptions found;
  for (const auto& [id, each] : subscriptions_) {
    const bool same_instance = nf_id.empty() || each.nf_id.empty() || each.nf_id == nf_id;
    if (same_instance && (each.information_class == kind || each.information_class == InformationClass::pws))
      found.emplace(id, each);
  }
  return found;
}

AmfAnswer Amf::accept(ConnectionId from, const AmfRequest& request) const {
  const namf::PwsInformation& pws = request.transfer.pws;
  AmfReply reply = reply_to(from, pws);
  const bool missing = pws.send_ran_response && subscribers(InformationClass::pws_bcal, pws.nf_id).empty();
  reply.status = 200;
  reply.body = namf::write(namf::TransferResponse{
      .pws = namf::PwsResponseData{message_type(reply.procedure), pws.message_identifier, pws.serial_number,
                                   route_of(request.transfer).unknown_tais, missing}});
  return reply;
}

AmfAnswer Amf::refuse(ConnectionId from, const AmfRequest& request, const Answering& how) const {
  AmfReply reply = reply_to(from, request.transfer.pws);
  if (how.mode == Answering::Mode::error) return reply;
  const Refusal& refusal = how.refusal;
  reply.status = refusal.code.value_or(kInternalServerError);
  reply.location = refusal.location;
  if (refusal.body) {
    reply.body = {refusal.content_type, *refusal.body};
  } else if (refusal.location.empty()) {
    reply.body = namf::write(namf::ProblemDetails{reply.status, refusal.cause});
  }
  return reply;
}

std::vector<AmfAnswer> Amf::carry_out(ConnectionId /*from*/, const AmfRequest& request, SteadyTime now) {
  const Topology& topology = ran().topology();
  const namf::PwsInformation& asked = request.transfer.pws;
  const MessageKey key{asked.message_identifier, asked.serial_number};
  const auto& area = std::visit([](const auto& pdu) -> const auto& { return pdu.warning_area; }, request.pdu);
  const Target target{route_of(request.transfer).nodes, named_cells(area, topology)};
  const auto* write = std::get_if<ngap::WriteReplaceRequest>(&request.pdu);
  const bool cancel_all = write == nullptr && std::get<ngap::CancelRequest>(request.pdu).cancel_all;
  const Report report = write
                            ? ran().write(warning_of(*write, Seconds(write->repetition_period)), target, now)
                            : ran().stop(cancel_all ? std::nullopt : std::optional(key), target, now);

  const Traits& traits = settings().traits;
  std::vector<AmfAnswer> answers;
  if (!asked.send_ran_response || !traits.indications) return answers;
  const auto add = [&](const ReportPart& part, std::optional<NodeId> sender) {
    ngap::Message response;
    if (write) {
      response = ngap::WriteReplaceResponse{key, area_report<CellId>(part.cells, area, topology)};
    } else {
      response = ngap::CancelResponse{key, area_report<per::CancelledCell>(part.cells, area, topology)};
    }
    namf::Notification one = notification(response, InformationClass::pws_bcal);
    one.pws.message_identifier = key.message_id;
    one.pws.serial_number = key.serial_number;
    one.pws.bc_empty_area_list = part.empty_nodes;
    one.pws.nf_id = asked.nf_id;
    one.ran_node_id = sender;
    answers.emplace_back(std::move(one));
  };
  if (traits.aggregates) {
    for (const ReportPart& part : cut(report, topology, traits.cells_per_indication)) add(part, std::nullopt);
  } else {
    for (const auto& [node, part] : by_node(report, topology)) add(part, topology.nodes()[node].id);
  }
  return answers;
}

Peer::Routing Amf::route_of(const namf::TransferRequest& transfer) const {
  // It has no ng-eNBs.
  if (transfer.rat_selector.value_or(Radio::nr) != Radio::nr) return {};
  return route(transfer.tai_list, transfer.global_ran_node_list);
}

namf::Notification Amf::notification(const ngap::Message& message, InformationClass kind) const {
  // The topology holds only what NGAP can name, and the lists are cut to its limits.
  return {.information_class = kind,
          .pws = {.ngap_message_type = static_cast<std::uint8_t>(ngap::procedure_code(message)),
                  .ngap = ngap::encode(message, settings().mnc_order).value()}};
}

void Amf::relay(const ngap::Message& indication, NodeId node, SteadyTime now) {
  namf::Notification one = notification(indication, InformationClass::pws_rf);
  one.ran_node_id = node;
  queue(std::move(one), now);
}

}  // namespace cbc::sim
