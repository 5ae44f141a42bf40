#include <fmt/core.h>

#include <algorithm>
#include <boost/json/monotonic_resource.hpp>
#include <boost/json/parser.hpp>

#include "cbc/base/text.hpp"
#include "cbc/namf/bodies.hpp"
#include "member.hpp"
#include "names.hpp"

namespace cbc::namf {
namespace {

/// The JSON comes first.
using Parts = std::vector<h2::Part>;

[[noreturn]] void refuse_body(std::string code, std::string detail) {
  throw BadBody{{std::move(code), std::move(detail)}};
}

Parts parts_of(std::string_view content_type, std::string_view body) {
  const std::string type = h2::media_type(content_type);
  if (type == kJsonType || type == kProblemType) return {{type, "", body}};
  if (type != "multipart/related") {
    refuse_body(
        "unsupported_media_type",
        fmt::format("the content type {} is neither JSON nor multipart/related", quote(content_type)));
  }
  auto parts = h2::read_related(content_type, body);
  if (!parts) refuse_body("invalid_msg_format", parts.error().detail);
  if (const std::string& root = parts->front().content_type; root != kJsonType && root != kProblemType)
    refuse_body("invalid_msg_format", fmt::format("the root part is {}, and must be JSON", quote(root)));
  return std::move(*parts);
}

template <class Data>
Result<Data> read_body(std::string_view content_type, std::string_view body,
                       Data (*read)(const Member&, const Parts&)) try {
  const Parts parts = parts_of(content_type, body);
  const std::string_view text = parts.front().data;
  boost::json::monotonic_resource memory;
  boost::json::parser parser;
  parser.reset(&memory);
  boost::json::error_code error;
  const std::size_t used = parser.write(text.data(), text.size(), error);
  if (error) {
    return fail("invalid_msg_format",
                fmt::format("the JSON cannot be read at octet {}: {}", used, error.message()));
  }
  const boost::json::value document = parser.release();
  return read(Member(document), parts);
} catch (const BadBody& bad) {
  return fail(bad.error);
}

std::optional<std::uint32_t> hex_within(std::string_view text, int bits) {
  std::uint64_t value = 0;
  const char* end = text.data() + text.size();
  const auto [stop, error] = std::from_chars(text.data(), end, value, 16);
  if (error != std::errc{} || stop != end || value >> bits != 0) return std::nullopt;
  return static_cast<std::uint32_t>(value);
}

Plmn plmn_from(const Member& id) {
  const std::string_view mcc = id["mcc"].text();
  const auto plmn = Plmn::parse(fmt::format("{}-{}", mcc, id["mnc"].text()));
  if (!plmn || mcc.size() != 3) id.refuse("must have an mcc of 3 digits and an mnc of 2 or 3");
  return *plmn;
}

TrackingArea tai_from(const Member& tai) {
  const std::string_view tac = tai["tac"].text();
  const auto code = hex_within(tac, area_bits(Radio::nr));
  if (!code || (tac.size() != 4 && tac.size() != 6)) tai["tac"].must_be("4 or 6 hex digits");
  return {plmn_from(tai["plmnId"]), *code, tac.size() == 6 ? Radio::nr : Radio::lte};
}

NodeId gnb_from(Plmn plmn, const Member& gnb) {
  const auto bits = static_cast<int>(gnb["bitLength"].number(22, 32));
  const std::string_view value = gnb["gNBValue"].text();
  const auto id = hex_within(value, bits);
  if (!id || value.size() < 6 || value.size() > 8)
    gnb["gNBValue"].must_be(fmt::format("6 to 8 hex digits that fit in {} bits", bits));
  return {plmn, *id, bits, Radio::nr};
}

NodeId enb_from(Plmn plmn, const Member& node, std::string_view name) {
  const std::string_view text = node[name].text();
  for (const EnbForm& form : kEnbForms) {
    if (form.member != name || !text.starts_with(form.prefix)) continue;
    const std::string_view digits = text.substr(form.prefix.size());
    const auto id = hex_within(digits, form.bits);
    if (id && std::ssize(digits) == hex_digits(form.bits)) return {plmn, *id, form.bits, Radio::lte};
  }
  node[name].must_be("the kind of an eNB, a hyphen and its id in hex");
}

NodeId node_from(const Member& node) {
  const Plmn plmn = plmn_from(node["plmnId"]);
  const std::array given{bool(node["gNbId"]), bool(node["ngeNbId"]), bool(node["eNbId"])};
  if (std::ranges::count(given, true) != 1) node.refuse("must have one of gNbId, ngeNbId and eNbId");
  return given[0] ? gnb_from(plmn, node["gNbId"]) : enb_from(plmn, node, given[1] ? "ngeNbId" : "eNbId");
}

InformationClass class_from(const Member& owner) {
  const Member name = owner["n2InformationClass"];
  const auto* found = std::ranges::find(kClassNames, name.text());
  if (found == kClassNames.end()) name.must_be("PWS, PWS-BCAL or PWS-RF");
  return static_cast<InformationClass>(found - kClassNames.begin());
}

Bytes ngap_from(const Member& reference, const Parts& parts) {
  const Member id = reference["contentId"];
  const auto part = std::ranges::find(parts.begin() + 1, parts.end(), h2::bare_content_id(id.text()),
                                      &h2::Part::content_id);
  if (part == parts.end() || part->content_id.empty()) id.must_be("the Content-Id of a binary part");
  if (part->content_type != kNgapType)
    id.refuse(fmt::format("names a part of the type {}, and not {}", quote(part->content_type), kNgapType));
  if (part->data.empty()) id.refuse("names an empty part");
  return {part->data.begin(), part->data.end()};
}

/// N2InfoContent
void read_content(const Member& content, const Parts& parts, bool needs_pdu, PwsInformation& pws) {
  if (const Member type = content["ngapMessageType"]) pws.ngap_message_type = type.number<std::uint8_t>();
  if (needs_pdu || content["ngapData"]) pws.ngap = ngap_from(content["ngapData"], parts);
}

PwsInformation pws_from(const Member& info, const Parts& parts, InformationClass kind) {
  const auto key_part = [&](std::string_view name) {
    return kind == InformationClass::pws_rf && !info[name] ? std::uint16_t{0}
                                                           : info[name].number<std::uint16_t>();
  };
  PwsInformation pws{.message_identifier = key_part("messageIdentifier"),
                     .serial_number = key_part("serialNumber"),
                     .bc_empty_area_list = info["bcEmptyAreaList"].list(node_from),
                     .send_ran_response = info["sendRanResponse"].flag(),
                     .nf_id = info["nfId"].optional_text()};
  read_content(info["pwsContainer"], parts, pws.bc_empty_area_list.empty(), pws);
  return pws;
}

TransferRequest request_from(const Member& root, const Parts& parts) {
  const Member container = root["n2Information"];
  if (class_from(container) != InformationClass::pws) container["n2InformationClass"].must_be("PWS");
  TransferRequest request{root["taiList"].list(tai_from), std::nullopt,
                          root["globalRanNodeList"].list(node_from),
                          pws_from(container["pwsInfo"], parts, InformationClass::pws)};
  if (request.pws.ngap.empty()) container["pwsInfo"].refuse("has no NGAP PDU");
  if (const Member rat = root["ratSelector"]) {
    if (rat.text() != "NR" && rat.text() != "E-UTRA") rat.must_be("NR or E-UTRA");
    request.rat_selector = rat.text() == "NR" ? Radio::nr : Radio::lte;
  }
  return request;
}

TransferResponse response_from(const Member& root, const Parts&) {
  TransferResponse response{std::string(root["result"].text())};
  if (const Member data = root["pwsRspData"]) {
    response.pws = {data["ngapMessageType"].number<std::uint8_t>(),
                    data["messageIdentifier"].number<std::uint16_t>(),
                    data["serialNumber"].number<std::uint16_t>(), data["unknownTaiList"].list(tai_from),
                    data["n2PwsSubMissInd"].flag()};
  }
  return response;
}

Subscription subscription_from(const Member& root, const Parts&) {
  return {class_from(root), std::string(root["n2NotifyCallbackUri"].text()), root["nfId"].optional_text()};
}

SubscriptionCreated created_from(const Member& root, const Parts&) {
  return {std::string(root["n2NotifySubscriptionId"].text())};
}

Notification notification_from(const Member& root, const Parts& parts) {
  const Member container = root["n2InfoContainer"];
  Notification notification{std::string(root["n2NotifySubscriptionId"].text()), class_from(container)};
  if (const Member ran = container["ranInfo"]; ran && !container["pwsInfo"]) {
    read_content(ran["n2InfoContent"], parts, true, notification.pws);
  } else {
    notification.pws = pws_from(container["pwsInfo"], parts, notification.information_class);
  }
  if (const Member node = root["ranNodeId"]) notification.ran_node_id = node_from(node);
  return notification;
}

ProblemDetails problem_from(const Member& root, const Parts&) {
  const Member problem = root["error"] ? root["error"] : root;
  return {problem["status"] ? problem["status"].number<std::uint16_t>() : 0, problem["cause"].optional_text(),
          problem["detail"].optional_text(), problem["title"].optional_text()};
}

}  // namespace

Result<TransferRequest> read_transfer_request(std::string_view content_type, std::string_view body) {
  return read_body(content_type, body, request_from);
}

Result<TransferResponse> read_transfer_response(std::string_view content_type, std::string_view body) {
  return read_body(content_type, body, response_from);
}

Result<Subscription> read_subscription(std::string_view content_type, std::string_view body) {
  return read_body(content_type, body, subscription_from);
}

Result<SubscriptionCreated> read_subscription_created(std::string_view content_type, std::string_view body) {
  return read_body(content_type, body, created_from);
}

Result<Notification> read_notification(std::string_view content_type, std::string_view body) {
  return read_body(content_type, body, notification_from);
}

Result<ProblemDetails> read_problem(std::string_view content_type, std::string_view body) {
  return read_body(content_type, body, problem_from);
}

ProblemDetails to_problem(const Error& error) {
  std::string cause = error.code;
  for (char& c : cause) c = c >= 'a' && c <= 'z' ? static_cast<char>(c - 'a' + 'A') : c;
  return {error.code == "unsupported_media_type" ? 415 : 400, std::move(cause), error.detail};
}

}  // namespace cbc::namf
