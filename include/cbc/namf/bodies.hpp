#pragma once

#include <optional>

#include "cbc/base/bytes.hpp"
#include "cbc/base/identity.hpp"
#include "cbc/h2/multipart.hpp"

/// The bodies of Namf_Communication that a CBCF and an AMF exchange (TS 29.518 6.1.6). NGAP stays in octets.
/// An empty list or text is left out, and unknown members are ignored (TS 29.500 5.2.7.2).
namespace cbc::namf {

using h2::Body;

/// Below the apiRoot.
inline constexpr std::string_view kTransferPath = "/namf-comm/v1/non-ue-n2-messages/transfer";
inline constexpr std::string_view kSubscriptionsPath = "/namf-comm/v1/non-ue-n2-messages/subscriptions";

inline constexpr std::string_view kTransferInitiated = "N2_INFO_TRANSFER_INITIATED";

/// N2InformationClass: PWS, PWS-BCAL (the RAN's responses) and PWS-RF (restart and failure).
enum class InformationClass : std::uint8_t { pws, pws_bcal, pws_rf };

std::string_view to_string(InformationClass kind);

/// A gNB is a node of NR and an ng-eNB one of LTE. A TAC of three octets is NR's, and one of two LTE's.
struct PwsInformation {
  std::uint16_t message_identifier = 0;
  std::uint16_t serial_number = 0;
  /// The NGAP procedure code.
  std::optional<std::uint8_t> ngap_message_type;
  /// The whole PDU. Only a notification with `bc_empty_area_list` may lack it.
  Bytes ngap;
  std::vector<NodeId> bc_empty_area_list;
  bool send_ran_response = false;
  std::string nf_id;
  bool operator==(const PwsInformation&) const = default;
};

/// N2InformationTransferReqData
struct TransferRequest {
  std::vector<TrackingArea> tai_list;
  /// NR or E-UTRA.
  std::optional<Radio> rat_selector = Radio::nr;
  std::vector<NodeId> global_ran_node_list;
  PwsInformation pws;
  bool operator==(const TransferRequest&) const = default;
};

struct PwsResponseData {
  std::uint8_t ngap_message_type = 0;
  std::uint16_t message_identifier = 0;
  std::uint16_t serial_number = 0;
  std::vector<TrackingArea> unknown_tai_list;
  /// n2PwsSubMissInd
  bool subscription_missing = false;
  bool operator==(const PwsResponseData&) const = default;
};

/// N2InformationTransferRspData
struct TransferResponse {
  std::string result{kTransferInitiated};
  std::optional<PwsResponseData> pws;
  bool operator==(const TransferResponse&) const = default;
};

/// NonUeN2InfoSubscriptionCreateData
struct Subscription {
  InformationClass information_class = InformationClass::pws_bcal;
  std::string callback_uri;
  std::string nf_id;
  bool operator==(const Subscription&) const = default;
};

/// NonUeN2InfoSubscriptionCreatedData
struct SubscriptionCreated {
  std::string subscription_id;
  bool operator==(const SubscriptionCreated&) const = default;
};

/// N2InformationNotification
struct Notification {
  std::string subscription_id;
  InformationClass information_class = InformationClass::pws_bcal;
  /// A restart or failure has no identifier or serial, and may come as `ranInfo`: then both are 0.
  PwsInformation pws;
  std::optional<NodeId> ran_node_id;
  bool operator==(const Notification&) const = default;
};

/// TS 29.571 5.2.4.1
struct ProblemDetails {
  /// 0 if absent.
  int status = 0;
  /// As in TS 29.500 5.2.7.2: `MANDATORY_IE_INCORRECT`.
  std::string cause;
  std::string detail;
  std::string title;
  bool operator==(const ProblemDetails&) const = default;
};

Body write(const TransferRequest& request);
Body write(const TransferResponse& response);
Body write(const Subscription& subscription);
Body write(const SubscriptionCreated& created);
Body write(const Notification& notification);
Body write(const ProblemDetails& problem);

/// These fail with a detail that names the member, and a code that in capitals is a cause of TS 29.500:
/// `invalid_msg_format`, `mandatory_ie_missing`, `mandatory_ie_incorrect` or `unsupported_media_type`.
Result<TransferRequest> read_transfer_request(std::string_view content_type, std::string_view body);
Result<TransferResponse> read_transfer_response(std::string_view content_type, std::string_view body);
Result<Subscription> read_subscription(std::string_view content_type, std::string_view body);
Result<SubscriptionCreated> read_subscription_created(std::string_view content_type, std::string_view body);
Result<Notification> read_notification(std::string_view content_type, std::string_view body);
/// Also takes an N2InformationTransferError, which has the problem as its `error`.
Result<ProblemDetails> read_problem(std::string_view content_type, std::string_view body);

/// The answer to a body that one of those has refused: 400, or 415.
ProblemDetails to_problem(const Error& error);

}  // namespace cbc::namf
