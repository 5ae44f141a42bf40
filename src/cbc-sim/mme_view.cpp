#include "mme_server.hpp"
#include "pdu_view.hpp"

namespace cbc::sim {
namespace {

void add_ies(json::object& object, const sbcap::WriteReplaceRequest& request) {
  add(object, "tais", request.tais);
  add_warning(object, request);
  if (request.extended_repetition_period)
    object["extended_repetition_period"] = *request.extended_repetition_period;
  add(object, "omc_id", request.omc_id);
  add_flag(object, "send_indication", request.send_indication);
  if (request.enb) object["enb"] = to_string(*request.enb);
}

void add_ies(json::object& object, const sbcap::StopRequest& request) {
  add(object, "tais", request.tais);
  add_warning_area(object, request.warning_area);
  add(object, "omc_id", request.omc_id);
  add_flag(object, "send_indication", request.send_indication);
  add_flag(object, "stop_all", request.stop_all);
}

template <sbcap::ProcedureCode Code>
void add_ies(json::object& object, const sbcap::Response<Code>& response) {
  object["cause"] = static_cast<int>(response.cause);
  add_diagnostics(object, response.diagnostics);
  add(object, "unknown_tais", response.unknown_tais);
}

void add_ies(json::object& object, const sbcap::WriteReplaceIndication& indication) {
  add_report(object, "scheduled", indication.scheduled);
  add(object, "empty_enbs", indication.empty_enbs);
  add(object, "empty_enbs", indication.empty_enbs_among_ies);
}

void add_ies(json::object& object, const sbcap::StopIndication& indication) {
  add_report(object, "cancelled", indication.cancelled);
  add(object, "empty_enbs", indication.empty_enbs);
  add(object, "empty_enbs", indication.empty_enbs_among_extensions);
}

void add_ies(json::object& object, const sbcap::RestartIndication& indication) {
  add(object, "cells", indication.cells);
  object["enb"] = to_string(indication.enb);
  add(object, "tais", indication.tais);
  add(object, "emergency_areas", indication.emergency_areas);
}

void add_ies(json::object& object, const sbcap::FailureIndication& indication) {
  add(object, "cells", indication.cells);
  object["enb"] = to_string(indication.enb);
}

void add_ies(json::object& object, const sbcap::ErrorIndication& indication) {
  if (indication.cause) object["cause"] = static_cast<int>(*indication.cause);
  add_diagnostics(object, indication.diagnostics);
}

}  // namespace

json::object MmeServer::describe_listener() const {
  json::object object{{"name", settings().name},
                      {"transport", name_of(endpoint_.transport, kTransportNames)},
                      {"port", endpoint_.port}};
  if (endpoint_.transport == sctp::Transport::udp) object["udp_port"] = endpoint_.udp_port;
  object["address"] = json::array(endpoint_.addresses.begin(), endpoint_.addresses.end());
  return object;
}

json::object MmeServer::describe() const {
  json::object object = PeerServer::describe();
  object["empty_area_container"] = name_of(settings().traits.empty_area_container, kContainerNames);
  return object;
}

json::object MmeServer::describe_pdu(ByteView octets) const {
  constexpr std::array<std::string_view, std::variant_size_v<sbcap::Message>> kNames{
      "write_replace_request", "write_replace_response",   "stop_request",
      "stop_response",         "write_replace_indication", "stop_indication",
      "restart_indication",    "failure_indication",       "error_indication"};
  const sbcap::Decoded pdu = sbcap::decode(octets, settings().mnc_order);
  json::object object = envelope(octets, sbcap_layout(octets), pdu, kNames);
  if (!pdu.faults.empty()) object["faults"] = sbcap::describe(pdu.faults);
  if (pdu.message) std::visit([&](const auto& message) { add_ies(object, message); }, *pdu.message);
  return object;
}

}  // namespace cbc::sim
