#include "rig.hpp"

namespace cbc::namf {
namespace {

using AmfTransfers = AmfRig;
using core::Verdict;

TEST_F(AmfTransfers, HoldsAStopAndTheReplacingWriteUntilTheWriteIsAnswered) {
  start();
  link->send(write_of(kKey));
  link->send(stop_of(kKey));
  link->send(stop_of(kKey));
  link->send(write_of(kOtherKey));
  const auto first = expect("write 4371");
  expect_quiet();
  first.accept();
  EXPECT_EQ(next_report<core::Response>().cause, "message_accepted");
  expect("stop 4371");
  expect("write 4372");
  expect_quiet();
}

TEST_F(AmfTransfers, LetsEtwsPassAWriteButNoWritePassEtws) {
  start();
  link->send(write_of(kKey));
  link->send(write_of({4352, 1}, true));
  link->send(write_of(kOtherKey));
  expect("write 4371");
  const auto etws = expect("write 4352");
  expect_quiet();
  etws.accept();
  expect("write 4372");
}

TEST_F(AmfTransfers, SendsTheStopOnceTheWriteHasTimedOutAndCountsTheLateAnswer) {
  options.response_timeout = Millis{1000};
  start();
  link->send(write_of(kKey));
  link->send(stop_of(kKey));
  const auto late = expect("write 4371");
  expect("stop 4371").accept();
  EXPECT_EQ(next_report<core::Response>().procedure, core::Procedure::stop);
  late.accept();
  EXPECT_EQ(next_report<core::Response>().procedure, core::Procedure::write);
}

TEST_F(AmfTransfers, TellsRefusalsOfTheContentFromOthers) {
  start();
  for (const auto& [status, verdict] : std::map<int, Verdict>{{400, Verdict::refused},
                                                              {403, Verdict::try_again},
                                                              {429, Verdict::try_again},
                                                              {503, Verdict::try_again}}) {
    link->send(write_of(kKey));
    expect("write 4371").responder->respond(response_of(status, write(ProblemDetails{status, "A_B", "x\n"})));
    const auto response = next_report<core::Response>();
    EXPECT_EQ(response.verdict, verdict) << status;
    EXPECT_EQ(response.cause, "a_b");
    EXPECT_EQ(response.diagnostics, fmt::format(R"(HTTP {}, "x\x0a")", status));
  }
  link->send(write_of(kKey));
  expect("write 4371").responder->respond({502, "text/html", "<p>"});
  EXPECT_EQ(next_report<core::Response>().cause, "http_502");
}

TEST_F(AmfTransfers, TakesAGatewayTimeoutForSilence) {
  start();
  link->send(write_of(kKey));
  link->send(stop_of(kKey));
  expect("write 4371").responder->respond({504, "text/html", "<p>"});
  // The second shows that the stop did not follow the 504.
  expect_quiet();
  expect_quiet();
}

TEST_F(AmfTransfers, TakesNothingFromAMalformedAnswer) {
  start();
  const Body for_another = write(TransferResponse{.pws = PwsResponseData{51, 4371, 7}});
  for (const auto& answer :
       {http::Response{200, "application/json", "{"}, response_of(200, for_another),
        http::Response{.status = 204}, http::Response{400, "application/problem+json", "["}}) {
    link->send(write_of(kKey));
    expect("write 4371").responder->respond(answer);
    EXPECT_NE(next_report<core::ProtocolError>().detail.find("write of message 4371"), std::string::npos);
    expect_quiet();
  }
}

TEST_F(AmfTransfers, FollowsRedirectsToConfiguredAmfsOnly) {
  start();
  ScriptedAmf other(loop);
  const std::string there = other.url() + std::string(kTransferPath);
  link->send(write_of(kKey));
  expect("write 4371").redirect(there);
  EXPECT_EQ(next_report<core::Response>().cause, "redirect_not_followed");
  EXPECT_EQ(other.server->connections(), 0U);

  options.url = http::Url::parse(other.url()).value();
  const auto second = make_link(loop, inbox, options, [](const core::Report&) {});
  link->send(write_of(kKey));
  expect("write 4371").redirect(there);
  next_of(other.asked).accept();
  EXPECT_EQ(next_report<core::Response>().verdict, Verdict::accepted);
}

TEST_F(AmfTransfers, GivesUpOnEndlessRedirectsAndRefusedStreams) {
  start();
  link->send(write_of(kKey));
  for (int i = 0; i < 5; ++i) expect("write 4371").redirect(std::string(kTransferPath));
  EXPECT_EQ(next_report<core::Response>().verdict, Verdict::try_again);
  link->send(write_of(kKey));
  for (int i = 0; i < 5; ++i) expect("write 4371").responder->refuse();
  EXPECT_EQ(next_report<core::Response>().cause, "not_processed");
  expect_quiet();
}

TEST_F(AmfTransfers, GoesOnAfterGoawayWithoutCountingAsDown) {
  start();
  link->send(write_of(kKey));
  const auto taken = expect("write 4371");
  amf.server->go_away();
  link->send(write_of(kOtherKey));
  expect("write 4372").accept();
  EXPECT_EQ(next_report<core::Response>().key, kOtherKey);
  wait_for([&] { return amf.server->connections() == 2; });
  taken.accept();
  EXPECT_EQ(next_report<core::Response>().key, kKey);
  wait_for([&] { return amf.server->connections() == 1 && amf.deletions == 2; });
  expect_quiet();
}

TEST_F(AmfTransfers, DropsWhatItHoldsWhenTooMuchPilesUp) {
  options.max_queued_octets = 100'000;
  start();
  for (std::uint16_t serial = 0; serial < 2000; ++serial) link->send(stop_of({4371, serial}));
  EXPECT_EQ(link->queued_octets(), 0U);
  EXPECT_EQ(next_report<core::LinkDown>().reason, "the peer has left more than 100000 octets unread");
  next_report<core::LinkUp>();
}

TEST_F(AmfTransfers, GetsThroughToAnAmfThatLeavesMoreRequestsUnansweredThanItHasStreams) {
  options.response_timeout = Millis{200};
  start();
  for (std::uint16_t serial = 0; serial < 300; ++serial) link->send(stop_of({4371, serial}));
  wait_for([&] { return amf.asked.size() == 300; });
  amf.asked.back().accept();
  wait_for([&] { return !reports.empty() && std::holds_alternative<core::Response>(reports.back()); });
  EXPECT_EQ(std::get<core::Response>(reports.back()).key.serial_number, 299);
}

TEST_F(AmfTransfers, NoticesADeadConnection) {
  options.ping_interval = Millis{500};
  start();
  amf.server->pause_reading(true);
  EXPECT_NE(next_report<core::LinkDown>().reason, "");
}

}  // namespace
}  // namespace cbc::namf
