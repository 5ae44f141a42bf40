#include <fmt/core.h>

#include <algorithm>
#include <boost/json/monotonic_resource.hpp>
#include <boost/json/serialize.hpp>
#include <boost/json/value.hpp>

#include "cbc/namf/bodies.hpp"
#include "names.hpp"

namespace cbc::namf {
namespace {

using Object = boost::json::object;

constexpr std::string_view kContentId = "n2msg";

std::string in_hex(std::uint32_t value, int bits) { return fmt::format("{:0{}X}", value, hex_digits(bits)); }

void put_plmn(Object& owner, Plmn plmn) {
  Object& id = owner["plmnId"].emplace_object();
  id["mcc"] = fmt::format("{:03}", plmn.mcc);
  id["mnc"] = fmt::format("{:0{}}", plmn.mnc, int{plmn.mnc_digits});
}

void put_identity(Object& tai, TrackingArea area) {
  put_plmn(tai, area.plmn());
  tai["tac"] = in_hex(area.code(), area_bits(area.radio()));
}

void put_identity(Object& id, NodeId node) {
  put_plmn(id, node.plmn());
  const std::string value = in_hex(node.id(), node.bits());
  const auto* form = std::ranges::find(kEnbForms, node.bits(), &EnbForm::bits);
  if (node.radio() == Radio::lte && form != kEnbForms.end()) {
    id[form->member] = std::string(form->prefix) + value;
  } else {
    id["gNbId"] = Object{{"bitLength", node.bits()}, {"gNBValue", value}};
  }
}

template <class Id>
void put_list(Object& owner, std::string_view name, const std::vector<Id>& ids) {
  if (ids.empty()) return;
  boost::json::array& list = owner[name].emplace_array();
  list.reserve(ids.size());
  for (const Id id : ids) put_identity(list.emplace_back(nullptr).emplace_object(), id);
}

void put_text(Object& owner, std::string_view name, std::string_view text) {
  if (!text.empty()) owner[name] = text;
}

/// N2InfoContainer
Object container_of(InformationClass kind, const PwsInformation& pws) {
  Object container{{"n2InformationClass", to_string(kind)}};
  Object& info = container["pwsInfo"].emplace_object();
  info["messageIdentifier"] = pws.message_identifier;
  info["serialNumber"] = pws.serial_number;
  Object& content = info["pwsContainer"].emplace_object();
  if (pws.ngap_message_type) content["ngapMessageType"] = *pws.ngap_message_type;
  if (!pws.ngap.empty()) content["ngapData"].emplace_object()["contentId"] = kContentId;
  put_list(info, "bcEmptyAreaList", pws.bc_empty_area_list);
  if (pws.send_ran_response) info["sendRanResponse"] = true;
  put_text(info, "nfId", pws.nf_id);
  return container;
}

Body body_of(const Object& root, ByteView ngap = {}) {
  Body json{std::string(kJsonType), boost::json::serialize(root)};
  if (ngap.empty()) return json;
  const std::string_view pdu(reinterpret_cast<const char*>(ngap.data()), ngap.size());
  return h2::write_related(std::array{h2::Part{json.content_type, "", json.data},
                                      h2::Part{std::string(kNgapType), std::string(kContentId), pdu}});
}

}  // namespace

std::string_view to_string(InformationClass kind) { return kClassNames.at(static_cast<std::size_t>(kind)); }

Body write(const TransferRequest& request) {
  boost::json::monotonic_resource memory;
  Object root(&memory);
  put_list(root, "taiList", request.tai_list);
  if (request.rat_selector) root["ratSelector"] = request.rat_selector == Radio::nr ? "NR" : "E-UTRA";
  put_list(root, "globalRanNodeList", request.global_ran_node_list);
  root["n2Information"] = container_of(InformationClass::pws, request.pws);
  return body_of(root, request.pws.ngap);
}

Body write(const TransferResponse& response) {
  Object root{{"result", response.result}};
  if (const auto& pws = response.pws) {
    Object& data = root["pwsRspData"].emplace_object();
    data["ngapMessageType"] = pws->ngap_message_type;
    data["serialNumber"] = pws->serial_number;
    data["messageIdentifier"] = pws->message_identifier;
    put_list(data, "unknownTaiList", pws->unknown_tai_list);
    if (pws->subscription_missing) data["n2PwsSubMissInd"] = true;
  }
  return body_of(root);
}

Body write(const Subscription& subscription) {
  Object root{{"n2InformationClass", to_string(subscription.information_class)},
              {"n2NotifyCallbackUri", subscription.callback_uri}};
  put_text(root, "nfId", subscription.nf_id);
  return body_of(root);
}

Body write(const SubscriptionCreated& created) {
  return body_of({{"n2NotifySubscriptionId", created.subscription_id}});
}

Body write(const Notification& notification) {
  Object root{{"n2NotifySubscriptionId", notification.subscription_id}};
  root["n2InfoContainer"] = container_of(notification.information_class, notification.pws);
  if (notification.ran_node_id) put_identity(root["ranNodeId"].emplace_object(), *notification.ran_node_id);
  return body_of(root, notification.pws.ngap);
}

Body write(const ProblemDetails& problem) {
  Object root;
  put_text(root, "title", problem.title);
  if (problem.status != 0) root["status"] = problem.status;
  put_text(root, "detail", problem.detail);
  put_text(root, "cause", problem.cause);
  return {std::string(kProblemType), boost::json::serialize(root)};
}

}  // namespace cbc::namf
