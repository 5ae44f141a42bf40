#include "cbc/h2/client.hpp"
#include "cbc/ngap/codec.hpp"
#include "rig.hpp"

namespace cbc::namf {
namespace {

constexpr NodeId kGnb{kPlmn, 1000, 24, Radio::nr};

class AmfInbox : public AmfRig {
 protected:
  std::string callback() const { return amf.subscriptions.at("1").callback_uri; }

  int post(const std::string& uri, Body body) {
    const http::Url url = http::Url::parse(uri).value();
    const auto connection = h2::Client::make(loop).value().connect(url, {});
    std::deque<Result<http::Response>> answers;
    connection->send({"POST", url.target, std::move(body.content_type), h2::share(std::move(body.data))},
                     [&](Result<http::Response> answer) { answers.push_back(std::move(answer)); });
    return next_of(answers).value().status;
  }

  Notification empty_areas{.subscription_id = "1", .pws = {4371, 16400, 32, {}, {kGnb}}};
};

TEST_F(AmfInbox, PassesOnTheEmptyAreaList) {
  start();
  EXPECT_EQ(post(callback(), write(empty_areas)), 204);
  const auto indication = next_report<core::Indication>();
  EXPECT_EQ(indication.procedure, core::Procedure::stop);
  EXPECT_EQ(indication.key, kKey);
  EXPECT_EQ(indication.empty_nodes, std::vector{kGnb});
}

TEST_F(AmfInbox, KnowsNoOtherSecretThanALiveLinks) {
  start();
  const std::string uri = callback();
  EXPECT_EQ(post(uri + "0", write(empty_areas)), 404);
  EXPECT_EQ(post(uri.substr(0, uri.rfind('/')), write(empty_areas)), 404);
  expect_quiet();
  link.reset();
  EXPECT_EQ(post(uri, write(empty_areas)), 404);
}

TEST_F(AmfInbox, WantsThePinnedCertificate) {
  options.certificate_sha256 = std::string(64, 'a');
  start();
  EXPECT_EQ(post(callback(), write(empty_areas)), 403);
  EXPECT_TRUE(next_report<core::ProtocolError>().detail.ends_with("without a client certificate"));
  expect_quiet();
}

TEST_F(AmfInbox, TakesNothingFromAMalformedNotification) {
  start();
  empty_areas.pws.ngap = {0xC0, 0xFF, 0xEE};
  for (const Body& body : {Body{"application/json", "{}"}, write(empty_areas)}) {
    EXPECT_EQ(post(callback(), body), 400);
    EXPECT_TRUE(
        next_report<core::ProtocolError>().detail.starts_with("dropped a notification from 127.0.0.1"));
    expect_quiet();
  }
}

TEST_F(AmfInbox, ConfirmsNoStopByANotificationThatClaimsToBeOfAWrite) {
  start();
  empty_areas.pws.ngap = ngap::encode(ngap::CancelResponse{kKey}).value();
  empty_areas.pws.ngap_message_type = 51;
  EXPECT_EQ(post(callback(), write(empty_areas)), 400);
  EXPECT_TRUE(next_report<core::ProtocolError>().detail.ends_with("is 51, and its PDU is of procedure 32"));
  expect_quiet();
  for (const int type : {32, 0}) {
    empty_areas.pws.ngap_message_type = static_cast<std::uint8_t>(type);
    EXPECT_EQ(post(callback(), write(empty_areas)), 204);
    EXPECT_EQ(next_report<core::Indication>().procedure, core::Procedure::stop);
  }
}

TEST_F(AmfInbox, KeepsToTheLimitOnMessagesAsTheLinkDoes) {
  inbox = Inbox::open(loop, {.max_message = 1000}).value();
  options.max_message = 1000;
  start();
  const std::string body(1001, ' ');
  EXPECT_EQ(post(callback(), {"application/json", body}), 413);
  EXPECT_TRUE(
      next_report<core::ProtocolError>().detail.ends_with("the body exceeds the limit of 1000 octets"));
  link->send(write_of(kKey));
  expect("write 4371").responder->respond({200, "application/json", body});
  EXPECT_TRUE(
      next_report<core::ProtocolError>().detail.ends_with("response exceeds the limit of 1000 octets"));
  expect_quiet();
}

}  // namespace
}  // namespace cbc::namf
