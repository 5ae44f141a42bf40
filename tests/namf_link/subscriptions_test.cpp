#include "rig.hpp"

namespace cbc::namf {
namespace {

using AmfSubscriptions = AmfRig;

TEST_F(AmfSubscriptions, StandWhenTheLinkIsUpAndEndWithIt) {
  start();
  EXPECT_EQ(amf.subscriptions.at("1").information_class, InformationClass::pws_bcal);
  EXPECT_EQ(amf.subscriptions.at("2").information_class, InformationClass::pws_rf);
  EXPECT_EQ(amf.subscriptions.at("2").nf_id, options.nf_id);
  link.reset();
  wait_for([&] { return amf.subscriptions.empty(); });
}

TEST_F(AmfSubscriptions, AreGoneWhenTheLinkHasLeftAndASilentAmfIsNotWaitedFor) {
  for (const bool silent : {false, true}) {
    start();
    amf.server->pause_reading(silent);
    bool left = false;
    link->leave([&] { left = true; });
    wait_for([&] { return left; });
    EXPECT_EQ(amf.subscriptions.size(), silent ? 2U : 0U);
    link.reset();
  }
}

TEST_F(AmfSubscriptions, ThatNeverLastRaiseAnAlarm) {
  start();
  for (int repair = 0; repair < 4; ++repair) {
    link->send(write_of(kKey));
    expect("write 4371").accept(true);
    next_report<core::Response>();
    EXPECT_FALSE(next_report<core::ReportGap>().over);
    if (repair == 3) {
      EXPECT_TRUE(next_report<core::ProtocolError>().detail.starts_with("it keeps losing"));
    }
    EXPECT_TRUE(next_report<core::ReportGap>().over);
  }
}

TEST_F(AmfSubscriptions, AreReplacedAfterAReconnect) {
  start();
  amf.server->drop_connections();
  next_report<core::LinkDown>();
  next_report<core::LinkUp>();
  wait_for([&] { return amf.deletions == 2; });
  EXPECT_TRUE(amf.subscriptions.size() == 2 && amf.subscriptions.contains("3"));
}

TEST_F(AmfSubscriptions, AreNotDeletedWhereARestartedAmfReusesTheirPlaces) {
  start();
  amf.server->drop_connections();
  amf.subscriptions.clear();
  amf.last_id = 0;
  next_report<core::LinkDown>();
  next_report<core::LinkUp>();
  expect_quiet();
  EXPECT_EQ(amf.subscriptions.size(), 2U);
}

TEST_F(AmfSubscriptions, CountAsLostWhereTheirPlacesAreGivenOutAgainWithoutAnOutage) {
  start();
  amf.subscriptions.clear();
  amf.last_id = 0;
  amf.server->go_away();
  EXPECT_TRUE(next_report<core::ReportGap>().over);
  expect_quiet();
  EXPECT_EQ(amf.subscriptions.size(), 2U);
}

TEST_F(AmfSubscriptions, ThatAreAnsweredOnTheOldConnectionAreMadeAgainOnTheNew) {
  start();
  amf.holds = true;
  amf.server->go_away();
  wait_for([&] { return amf.held.size() == 2; });
  amf.server->go_away();
  expect_quiet();
  amf.subscriptions.clear();
  amf.release();
  wait_for([&] { return amf.subscriptions.size() == 2; });
}

TEST_F(AmfSubscriptions, AreMadeAgainWhenTheAmfMissesThem) {
  start();
  amf.subscriptions.clear();
  link->send(write_of(kKey));
  expect("write 4371").accept(true);
  EXPECT_EQ(next_report<core::Response>().verdict, core::Verdict::accepted);
  EXPECT_FALSE(next_report<core::ReportGap>().over);
  EXPECT_TRUE(next_report<core::ReportGap>().over);
  EXPECT_EQ(amf.subscriptions.size(), 2U);
  expect_quiet();
}

TEST_F(AmfSubscriptions, AreFoundLostWithoutAnyWarning) {
  options.renewal_interval = Millis{20};
  start();
  wait_for([&] { return amf.deletions >= 4; });
  EXPECT_TRUE(reports.empty());
  amf.subscriptions.clear();
  EXPECT_TRUE(next_report<core::ReportGap>().over);
}

TEST_F(AmfSubscriptions, ThatAreRefusedHoldUpNoWarningAndAreTriedAgain) {
  amf.refuses = true;
  start();
  EXPECT_FALSE(next_report<core::ReportGap>().over);
  const std::string alarm = next_report<core::ProtocolError>().detail;
  EXPECT_NE(alarm.find("HTTP 403, \"UNSPECIFIED http://"), std::string::npos) << alarm;
  link->send(write_of(kKey));
  expect("write 4371");
  amf.refuses = false;
  wait_for([&] { return !reports.empty() && std::holds_alternative<core::ReportGap>(reports.back()); });
  const std::string uri = amf.subscriptions.at("1").callback_uri;
  EXPECT_EQ(alarm.find(uri.substr(uri.rfind('/'))), std::string::npos) << "the secret is in the alarm";
}

TEST_F(AmfSubscriptions, ThatAreMadeWithAFaultyAnswerDoNotPileUp) {
  amf.garbles = true;
  start();
  wait_for([&] { return amf.last_id >= 6; });
  amf.garbles = false;
  wait_for([&] { return amf.subscriptions.size() == 2; });
  EXPECT_FALSE(next_report<core::ReportGap>().over);
  EXPECT_TRUE(next_report<core::ProtocolError>().detail.starts_with("no subscription to PWS-RF: the JSON"));
}

TEST_F(AmfSubscriptions, ThatAreAnsweredLateDoNotPileUp) {
  options.response_timeout = Millis{1000};
  amf.holds = true;
  start();
  amf.release();
  wait_for([&] { return amf.deletions == 2; });
  EXPECT_TRUE(amf.subscriptions.size() == 2 && amf.subscriptions.contains("3") &&
              amf.subscriptions.contains("4"));
}

TEST_F(AmfSubscriptions, FollowTheInboxToANewUrl) {
  start();
  const std::string url = fmt::format("http://localhost:{}/cbcf/", inbox->port());
  inbox->prepare({.url = url}).value()();
  wait_for([&] { return amf.deletions == 2; });
  EXPECT_TRUE(amf.subscriptions.at("3").callback_uri.starts_with(url + "n2-info-notify/"));
}

}  // namespace
}  // namespace cbc::namf
