#include "amf_server.hpp"
#include "pdu_view.hpp"

namespace cbc::sim {
namespace {

void add_ies(json::object& object, const ngap::WriteReplaceRequest& request) { add_warning(object, request); }

void add_ies(json::object& object, const ngap::CancelRequest& request) {
  add_warning_area(object, request.warning_area);
  add_flag(object, "stop_all", request.cancel_all);
}

void add_ies(json::object& object, const ngap::WriteReplaceResponse& response) {
  add_report(object, "scheduled", response.completed);
  add_diagnostics(object, response.diagnostics);
}

void add_ies(json::object& object, const ngap::CancelResponse& response) {
  add_report(object, "cancelled", response.cancelled);
  add_diagnostics(object, response.diagnostics);
}

void add_ies(json::object& object, const ngap::FailureIndication& indication) {
  add(object, "cells", indication.cells);
  object["gnb"] = to_string(indication.node);
}

void add_ies(json::object& object, const ngap::RestartIndication& indication) {
  add_ies(object, ngap::FailureIndication{indication.cells, indication.node});
  add(object, "tais", indication.tais);
  add(object, "emergency_areas", indication.emergency_areas);
}

}  // namespace

json::object AmfServer::describe_listener() const { return {{"name", settings().name}, {"url", url()}}; }

json::object AmfServer::describe() const {
  json::object object = PeerServer::describe();
  object["aggregates"] = settings().traits.aggregates;
  object["subscribable"] = settings().traits.subscribable;
  object["subscribed"] = amf_.subscribed();
  object["unsubscribed"] = unsubscribed_;
  auto& all = object["subscriptions"].emplace_array();
  for (const auto& [id, each] : amf_.subscriptions()) {
    all.push_back(json::object{{"id", id},
                               {"class", to_string(each.information_class)},
                               {"callback", each.callback_uri},
                               {"nf_id", each.nf_id}});
  }
  return object;
}

json::object AmfServer::describe_pdu(ByteView octets) const {
  // What a gNB answers is, for the CBC, the indication.
  constexpr std::array<std::string_view, std::variant_size_v<ngap::Message>> kNames{
      "write_replace_request", "write_replace_indication", "stop_request",
      "stop_indication",       "restart_indication",       "failure_indication"};
  const ngap::Decoded pdu = ngap::decode(octets, settings().mnc_order);
  json::object object = envelope(octets, per::Layout::ies_only, pdu, kNames);
  if (!pdu.faults.empty()) object["faults"] = ngap::describe(pdu.faults);
  if (pdu.message) std::visit([&](const auto& message) { add_ies(object, message); }, *pdu.message);
  return object;
}

json::object details_of(const namf::TransferRequest& transfer) {
  json::object object;
  add(object, "tais", transfer.tai_list);
  add_flag(object, "send_indication", transfer.pws.send_ran_response);
  add(object, "gnbs", transfer.global_ran_node_list);
  if (transfer.global_ran_node_list.size() == 1) object["gnb"] = to_string(transfer.global_ran_node_list[0]);
  if (transfer.rat_selector) object["rat_selector"] = transfer.rat_selector == Radio::nr ? "NR" : "E-UTRA";
  if (!transfer.pws.nf_id.empty()) object["nf_id"] = transfer.pws.nf_id;
  return object;
}

json::object details_of(const AmfReply& reply) {
  const bool write = reply.procedure == core::Procedure::write;
  json::object object{{"message", write ? "write_replace_response" : "stop_response"},
                      {"status", reply.status}};
  add_key(object, reply.key);
  const auto& [content_type, data] = reply.body;
  if (reply.status != 200) {
    if (const auto problem = namf::read_problem(content_type, data)) object["cause"] = problem->cause;
  } else if (const auto response = namf::read_transfer_response(content_type, data);
             response && response->pws) {
    object["cause"] = 0;
    add(object, "unknown_tais", response->pws->unknown_tai_list);
    add_flag(object, "subscription_missing", response->pws->subscription_missing);
  }
  return object;
}

json::object details_of(const namf::Notification& notification) {
  json::object object;
  add(object, "empty_gnbs", notification.pws.bc_empty_area_list);
  if (notification.ran_node_id) object["gnb"] = to_string(*notification.ran_node_id);
  return object;
}

}  // namespace cbc::sim
