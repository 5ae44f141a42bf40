// The JSON here is written after the OpenAPI files of TS 29.518 and TS 29.571, not by our code.
#include "cbc/namf/bodies.hpp"

#include <gmock/gmock.h>

namespace cbc::namf {
namespace {

constexpr Plmn kHome{1, 1, 2};
constexpr std::string_view kJson = "application/json";

Body related(std::string_view json) {
  return {"multipart/related; boundary=b",
          "--b\r\nContent-Type: application/json\r\n\r\n" + std::string(json) +
              "\r\n--b\r\nContent-Type: application/vnd.3gpp.ngap\r\nContent-Id: <n2msg>\r\n\r\n\x20\x33"
              "\r\n--b\r\nContent-Type: text/plain\r\nContent-Id: note\r\n\r\nx\r\n--b--\r\n"};
}

std::string root_of(const Body& body) {
  return std::string(h2::read_related(body.content_type, body.data).value().front().data);
}

constexpr std::string_view kNotification =
    R"({"n2NotifySubscriptionId":"7","n2InfoContainer":{"n2InformationClass":"PWS-BCAL","pwsInfo":{)"
    R"("messageIdentifier":4370,"serialNumber":65535,)"
    R"("pwsContainer":{"ngapMessageType":51,"ngapData":{"contentId":"n2msg"}}}},)"
    R"("ranNodeId":{"plmnId":{"mcc":"001","mnc":"01"},"gNbId":{"bitLength":22,"gNBValue":"3FFFFE"}}})";

Result<Notification> notification_with(std::string_view old_text, std::string_view new_text) {
  std::string json(kNotification);
  const Body body = related(json.replace(json.find(old_text), old_text.size(), new_text));
  return read_notification(body.content_type, body.data);
}

TEST(Bodies, TransferRequest) {
  const TransferRequest request{
      .tai_list = {{kHome, 0xABCDEF, Radio::nr}, {{310, 10, 3}, 7}},
      .global_ran_node_list = {{kHome, 0xFFFFFFFF, 32, Radio::nr}, {kHome, 5, 25, Radio::nr}, {kHome, 5, 21}},
      .pws = {4370, 16, 51, {0x20, 0x33}, {}, true, "id"}};
  const std::string json =
      R"({"taiList":[{"plmnId":{"mcc":"001","mnc":"01"},"tac":"ABCDEF"},)"
      R"({"plmnId":{"mcc":"310","mnc":"010"},"tac":"0007"}],"ratSelector":"NR","globalRanNodeList":[)"
      R"({"plmnId":{"mcc":"001","mnc":"01"},"gNbId":{"bitLength":32,"gNBValue":"FFFFFFFF"}},)"
      R"({"plmnId":{"mcc":"001","mnc":"01"},"gNbId":{"bitLength":25,"gNBValue":"0000005"}},)"
      R"({"plmnId":{"mcc":"001","mnc":"01"},"ngeNbId":"LMacroNGeNB-000005"}],)"
      R"("n2Information":{"n2InformationClass":"PWS","pwsInfo":{"messageIdentifier":4370,"serialNumber":16,)"
      R"("pwsContainer":{"ngapMessageType":51,"ngapData":{"contentId":"n2msg"}},"sendRanResponse":true,)"
      R"("nfId":"id"}}})";
  EXPECT_EQ(root_of(write(request)), json);
  for (const Body& body : {related(json), write(request)})
    EXPECT_EQ(read_transfer_request(body.content_type, body.data), request);
}

TEST(Bodies, ThoseOfPlainJson) {
  const auto check = [](const auto& data, auto read, std::string_view type, std::string_view json) {
    EXPECT_EQ(write(data).content_type, type);
    EXPECT_EQ(write(data).data, json);
    EXPECT_TRUE(read(type, json) == data) << json;
  };
  check(TransferResponse{}, read_transfer_response, kJson, R"({"result":"N2_INFO_TRANSFER_INITIATED"})");
  check(TransferResponse{"X", {{32, 4370, 0, {{kHome, 9, Radio::nr}}, true}}}, read_transfer_response, kJson,
        R"({"result":"X","pwsRspData":{"ngapMessageType":32,"serialNumber":0,"messageIdentifier":4370,)"
        R"("unknownTaiList":[{"plmnId":{"mcc":"001","mnc":"01"},"tac":"000009"}],"n2PwsSubMissInd":true}})");
  check(Subscription{InformationClass::pws_rf, "http://cbc/n", "id"}, read_subscription, kJson,
        R"({"n2InformationClass":"PWS-RF","n2NotifyCallbackUri":"http://cbc/n","nfId":"id"})");
  check(SubscriptionCreated{"7"}, read_subscription_created, kJson, R"({"n2NotifySubscriptionId":"7"})");
  check(ProblemDetails{503, "NF_CONGESTION", "busy"}, read_problem, "application/problem+json",
        R"({"status":503,"detail":"busy","cause":"NF_CONGESTION"})");
  check(Notification{"7", InformationClass::pws_bcal, {1, 2, 32, {}, {{kHome, 10, 18}}}}, read_notification,
        kJson,
        R"({"n2NotifySubscriptionId":"7","n2InfoContainer":{"n2InformationClass":"PWS-BCAL","pwsInfo":{)"
        R"("messageIdentifier":1,"serialNumber":2,"pwsContainer":{"ngapMessageType":32},"bcEmptyAreaList":[)"
        R"({"plmnId":{"mcc":"001","mnc":"01"},"ngeNbId":"SMacroNGeNB-0000A"}]}}})");
  EXPECT_EQ(read_problem(kJson, R"({"error":{"cause":"X"},"pwsErrorInfo":{"namfCause":1}})"),
            (ProblemDetails{.cause = "X"}));
}

TEST(Bodies, NotificationWithWhatAnAmfMayAdd) {
  const Notification expected{
      "7", InformationClass::pws_bcal, {4370, 65535, 51, {0x20, 0x33}}, {{kHome, 0x3FFFFE, 22, Radio::nr}}};
  EXPECT_EQ(root_of(write(expected)), kNotification);
  EXPECT_EQ(notification_with("3FFFFE", "003ffffe"), expected);
  EXPECT_EQ(notification_with("n2msg", "<n2msg>"), expected);
  EXPECT_EQ(notification_with(R"("serial)", R"("new":[{}],"nfId":null,"bcEmptyAreaList":[],"serial)"),
            expected);
}

TEST(Bodies, ARestartNeedsNoMessage) {
  for (const std::string info : {R"("pwsInfo":{"pwsContainer")", R"("ranInfo":{"n2InfoContent")"}) {
    const Body body =
        related(R"({"n2NotifySubscriptionId":"7","n2InfoContainer":{"n2InformationClass":"PWS-RF",)" + info +
                R"(:{"ngapData":{"contentId":"n2msg"}}}}})");
    EXPECT_EQ(read_notification(body.content_type, body.data),
              (Notification{"7", InformationClass::pws_rf, {.ngap = {0x20, 0x33}}}));
  }
}

TEST(Bodies, AFaultIsNamedWithItsPlace) {
  const std::vector<std::array<std::string_view, 4>> cases{
      {R"("7",)", R"("7",,)", "INVALID_MSG_FORMAT", "at octet 30"},
      {kNotification, "[]", "MANDATORY_IE_INCORRECT", "the JSON must be an object, and is a list"},
      {"serialNumber", "x", "MANDATORY_IE_MISSING", "n2InfoContainer.pwsInfo.serialNumber is missing"},
      {"ngapData", "x", "MANDATORY_IE_MISSING", "pwsContainer.ngapData is missing"},
      {"65535", "65536", "MANDATORY_IE_INCORRECT", "from 0 to 65535, and is 65536"},
      {"4370", "-1", "MANDATORY_IE_INCORRECT", "messageIdentifier must be"},
      {"4370", R"("4370")", "MANDATORY_IE_INCORRECT", R"(and is "4370")"},
      {"PWS-BCAL", "SM", "MANDATORY_IE_INCORRECT", "n2InformationClass must be"},
      {"n2msg", "other", "MANDATORY_IE_INCORRECT", "the Content-Id of a binary part"},
      {"n2msg", "note", "MANDATORY_IE_INCORRECT", R"(of the type "text/plain")"},
      {"3FFFFE", "400000", "MANDATORY_IE_INCORRECT",
       "gNBValue must be 6 to 8 hex digits that fit in 22 bits"},
      {"3FFFFE", "12", "MANDATORY_IE_INCORRECT", "gNBValue must be"},
      {":22", ":33", "MANDATORY_IE_INCORRECT", "bitLength must be a whole number from 22 to 32"},
      {R"("01")", R"("1")", "MANDATORY_IE_INCORRECT", "ranNodeId.plmnId must have"},
      {"gNbId", "n3IwfId", "MANDATORY_IE_INCORRECT", "ranNodeId must have one of"},
      {R"("gNbId")", R"("ngeNbId":"SMacroNGeNB-40000","x")", "MANDATORY_IE_INCORRECT", "ngeNbId must be"},
      {R"("serial)", R"("bcEmptyAreaList":[{}],"serial)", "MANDATORY_IE_MISSING", "List[0].plmnId is"}};
  for (const auto& [old_text, new_text, cause, detail] : cases) {
    const auto read = notification_with(old_text, new_text);
    ASSERT_FALSE(read) << detail;
    const ProblemDetails problem = to_problem(read.error());
    EXPECT_EQ(problem.status, 400);
    EXPECT_EQ(problem.cause, cause);
    EXPECT_THAT(problem.detail, testing::HasSubstr(detail));
  }
  EXPECT_EQ(to_problem(read_notification("text/html", "{}").error()).status, 415);
  EXPECT_EQ(read_problem(kJson, std::string(100'000, '[')).error().code, "invalid_msg_format");
  EXPECT_EQ(read_problem(kJson, "{} {}").error().code, "invalid_msg_format");
}

}  // namespace
}  // namespace cbc::namf
