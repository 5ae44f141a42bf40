// Serials, timing, the order of messages, and a store that fails.

#include <set>

#include "rig.hpp"

namespace cbc::core {
namespace {

using namespace std::chrono_literals;

unsigned code_of(MessageKey key) { return key.serial_number >> 4 & 0x3FFU; }
unsigned update_of(MessageKey key) { return key.serial_number & 15U; }

class Changes : public Rig {
 protected:
  void SetUp() override { start(); }

  plan::Info lasting(Millis time, Level level = Level::extreme) {
    plan::Info made = info("Leave", CellSet::range(0, 6), level);
    made.timing.expires = now.wall + time;
    return made;
  }

  /// Puts an alert on air and takes it off again.
  MessageKey use_serial(Level level) {
    const auto message = alert({info("Leave", {0}, level)});
    const MessageKey used = key(put_on_air(message));
    put_on_air(cancel(message));
    leap(1s);
    return used;
  }
};
using SerialNumbers = Changes;
using Timing = Changes;
using Order = Changes;
using FailingStore = Changes;

TEST_F(SerialNumbers, EveryCodeIsUsedBeforeTheLongestIdleOneTakesItsNextUpdateNumber) {
  std::vector<MessageKey> used;
  std::set<unsigned> codes;
  for (int round = 0; round < 1024; ++round) {
    if (round == 500) start();
    used.push_back(use_serial(Level::extreme));
    codes.insert(code_of(used.back()));
    ASSERT_EQ(update_of(used.back()), 0U);
    ASSERT_EQ(used.back().serial_number >> 14, 1);
  }
  EXPECT_EQ(codes.size(), 1024U);
  EXPECT_EQ(use_serial(Level::extreme).serial_number, used[0].serial_number + 1);
  start();
  EXPECT_EQ(use_serial(Level::extreme).serial_number, used[1].serial_number + 1);
  leap(24h);
  EXPECT_EQ(use_serial(Level::extreme), used[2]);
}

TEST_F(SerialNumbers, AJumpOfTheClockDoesNotShortenTheirDayOfRest) {
  settings.indications = false;
  start();
  std::set<MessageKey> used;
  for (int round = 0; round < 256; ++round) used.insert(use_serial(Level::etws_earthquake));
  leap(23h + 30min);
  now.wall += 1h;
  EXPECT_FALSE(used.contains(use_serial(Level::etws_earthquake)));
  leap(31min);
  EXPECT_TRUE(used.contains(use_serial(Level::etws_earthquake)));
}

TEST_F(SerialNumbers, EtwsRunsOutAfter256CodesOf16AndRecoversAfterADay) {
  // So that a stop is done with its answer.
  settings.indications = false;
  start();
  const WallTime first_stop = now.wall;
  std::set<MessageKey> used;
  for (int round = 0; round < 256 * 16; ++round) {
    const MessageKey pair = use_serial(Level::etws_earthquake);
    ASSERT_EQ(pair.serial_number >> 12, 0b0111);
    ASSERT_TRUE(used.insert(pair).second);
  }
  start();
  const auto message = alert({info("Leave", {0}, Level::etws_earthquake)});
  leap(first_stop + 24h - 1ms - now.wall);
  EXPECT_EQ(outcome(message), "serials_exhausted");
  EXPECT_EQ(alarmed(AlarmKind::serials_exhausted), Lines{"4352"});
  EXPECT_EQ(sent(), Lines{});
  leap(1ms);
  EXPECT_EQ(alarmed(AlarmKind::serials_exhausted), Lines{});
  EXPECT_EQ(outcome(message), "taken");
}

TEST_F(SerialNumbers, LiveBroadcastsExhaustOnlyTheirOwnIdentifier) {
  const auto first = alert({info("Leave")});
  const MessageKey held = key(put_on_air(first));
  for (int round = 1; round < 1024; ++round) put_on_air(alert({info("Leave")}));
  const auto message = alert({info("Other", {0}, Level::severe), info("Leave")});
  EXPECT_EQ(outcome(message), "serials_exhausted");
  EXPECT_EQ(sent(), Lines{});
  EXPECT_EQ(outcome(alert({info("Other", {0}, Level::severe)})), "taken");

  post(cancel(first));
  leap(1s);
  EXPECT_EQ(alarmed(AlarmKind::serials_exhausted), Lines{});
  EXPECT_EQ(key(post(alert({info("Leave")}))).serial_number, held.serial_number + 1);
}

TEST_F(SerialNumbers, TheDayCountsFromTheLastBroadcastNotTheFirst) {
  const auto message = alert({info("Leave", {0}, Level::etws_earthquake)});
  const MessageKey long_lived = key(put_on_air(message));
  leap(30h);
  accept();
  put_on_air(cancel(message));
  start();
  for (int round = 0; round < 300; ++round) ASSERT_NE(use_serial(Level::etws_earthquake), long_lived);
}

TEST_F(SerialNumbers, AfterUpdateNumber15ComesANewCode) {
  const auto first = alert({info("Text 0")});
  const std::string id = put_on_air(first);
  const MessageKey original = key(id);
  for (int round = 1; round <= 15; ++round) {
    put_on_air(update(first, {info("Text " + std::to_string(round))}));
    ASSERT_EQ(key(id).serial_number, original.serial_number + round);
  }
  put_on_air(update(first, {info("Text 16")}));
  EXPECT_NE(code_of(key(id)), code_of(original));
  EXPECT_EQ(update_of(key(id)), 0U);
}

TEST_F(SerialNumbers, ADryRunUsesNone) {
  const auto message = alert({info("Leave")});
  const auto preview = core->preview({"cbe"}, {message}, now).value().value();
  EXPECT_EQ(key(post(message)), preview.broadcasts.at(0).broadcast.key);
}

TEST_F(Timing, TheCountIsRoundedUpAndEndlessAbove65535) {
  const auto count = [&](plan::Info each) {
    put_on_air(alert({std::move(each)}));
    return taken.at(0).request.number_of_broadcasts;
  };
  EXPECT_EQ(count(lasting(1ms)), 1);
  EXPECT_EQ(count(lasting(10min)), 10);
  EXPECT_EQ(count(lasting(10min + 1ms)), 11);
  EXPECT_EQ(count(lasting(65535min)), 65535);
  EXPECT_EQ(count(lasting(65535min + 1ms)), 0);
  EXPECT_EQ(count(info("Leave")), 0);
  EXPECT_EQ(count(lasting(65536min, Level::etws_tsunami)), 65535);
}

TEST_F(Timing, AScheduledAlertStartsAndExpiresOnTimeAcrossARestart) {
  auto later = lasting(30min);
  later.timing.effective = now.wall + 10min;
  const std::string id = post(alert({later}));
  start();
  pass(10min - 1ms);
  EXPECT_EQ(state(id), AlertState::scheduled);
  EXPECT_EQ(sent(), Lines{});
  pass(1ms);
  ASSERT_EQ(accept(), Lines{"a write 0-5"});
  EXPECT_EQ(taken[0].request.number_of_broadcasts, 20);
  // What a restart may have missed is written once more.
  pass(settings.rewrite);
  accept();
  pass(20min - settings.rewrite - 1ms);
  EXPECT_EQ(sent(), Lines{});
  pass(1ms);
  EXPECT_EQ(state(id), AlertState::stopping);
  EXPECT_EQ(accept(), Lines{"a stop 0-5"});
  EXPECT_EQ(state(id), AlertState::expired);
}

TEST_F(Timing, WhatExpiredDuringACrashIsStoppedAndNotWrittenAgain) {
  const std::string id = post(alert({lasting(10min)}));
  now.wall += 1h;
  start();
  EXPECT_EQ(accept(), Lines{"a stop 0-5"});
  EXPECT_EQ(state(id), AlertState::expired);
}

TEST_F(Timing, AnExpiredAlertStaysSoWhenTheClockGoesBack) {
  const std::string id = put_on_air(alert({lasting(10min)}));
  now.wall += 1h;
  pass(1s);
  EXPECT_EQ(accept(), Lines{"a stop 0-5"});
  now.wall -= 1h;
  pass(2min);
  EXPECT_EQ(sent(), Lines{});
  EXPECT_EQ(state(id), AlertState::expired);
}

TEST_F(Timing, TheCountIsRenewedWhenTheClockGoesBack) {
  const std::string id = put_on_air(alert({lasting(10min)}));
  const MessageKey before = key(id);
  now.wall -= 10s;
  settle();
  EXPECT_EQ(sent(), Lines{});
  now.wall -= 1h - 10s;
  settle();
  EXPECT_EQ(accept(), Lines{"a stop 0-5"});
  ASSERT_EQ(accept(), Lines{"a write 0-5"});
  EXPECT_EQ(taken[0].request.number_of_broadcasts, 70);
  EXPECT_EQ(taken[0].request.key, before);
}

TEST_F(Timing, AddedCellsGetTheRemainingCount) {
  auto wider = lasting(30min);
  const auto first = alert({wider});
  put_on_air(first);
  pass(10min);
  wider.area->cells = CellSet::range(3, 9);
  post(update(first, {wider}));
  ASSERT_EQ(sent(), (Lines{"a stop 0-2", "a write 6-8"}));
  EXPECT_EQ(taken[1].request.number_of_broadcasts, 20);
}

TEST_F(Timing, AnEtwsWarningThatWasBroughtForwardYieldsToANewerOne) {
  auto early = info("Quake", CellSet::range(0, 6), Level::etws_earthquake);
  early.timing.effective = now.wall + 1h;
  const auto first = alert({early});
  const std::string older = post(first);
  early.timing.effective.reset();
  put_on_air(update(first, {early}));
  pass(1min);
  const std::string newer = put_on_air(alert({info("Wave", CellSet::range(0, 6), Level::etws_tsunami)}));
  EXPECT_EQ(state(newer), AlertState::active);
  EXPECT_EQ(cells(older)[FailureReason::displaced], CellSet::range(0, 6));
}

TEST_F(Timing, AnEtwsWarningThatWasPutOffIsTheNewerOneAtItsStart) {
  auto late = info("Quake", CellSet::range(0, 6), Level::etws_earthquake);
  late.timing.effective = now.wall + 1min;
  const auto first = alert({late});
  const std::string put_off = post(first);
  late.timing.effective = now.wall + 10min;
  post(update(first, {late}));
  pass(5min);
  put_on_air(alert({info("Wave", CellSet::range(0, 6), Level::etws_tsunami)}));
  pass(5min);
  accept();
  EXPECT_EQ(state(put_off), AlertState::active);
}

TEST_F(Changes, AnInheritedAreaKeepsTheCellsThatTheWholeNetworkGainedByAnImport) {
  auto everywhere = info("Leave", CellSet::range(0, 12));
  everywhere.area->whole_network = true;
  const auto first = alert({everywhere});
  put_on_air(first);
  auto part = cancel(first);
  part.partial = true;
  part.infos = {info("")};
  put_on_air(part);
  auto next = info("Run");
  next.area.reset();
  post(update(first, {next}));
  EXPECT_EQ(sent(), (Lines{"a stop everywhere", "a write 6-23"}));
}

TEST_F(Order, AnUpdateOfAnExpiredAlertIsANewOne) {
  const auto first = alert({lasting(1min)});
  const std::string id = put_on_air(first);
  pass(1min);
  accept();
  pass(2h);
  const std::string next = post(update(first, {lasting(1min)}));
  EXPECT_NE(next, id);
  EXPECT_NE(key(next), key(id));
}

TEST_F(Order, ACancelledAlertIsRememberedLongAfterItLeftMemory) {
  const auto first = alert({info("Leave")});
  put_on_air(first);
  put_on_air(cancel(first));
  leap(48h);
  start();
  EXPECT_EQ(outcome(first), "repeat");
  EXPECT_EQ(outcome(update(first, {info("Again")})), "alert_cancelled");
  EXPECT_EQ(sent(), Lines{});
}

TEST_F(Order, MessagesOfOneBurstAreJudgedInTheirOrder) {
  const auto first = alert({info("Leave")});
  const auto second = update(first, {info("Run")});
  const auto late = update(first, {info("Again")});
  const std::vector tickets{submit(Post{first}), submit(Post{first}), submit(Post{second}),
                            submit(Post{cancel(second)}), submit(Post{late})};
  settle();
  EXPECT_EQ(replies.at(tickets[1]).value().kind, Receipt::Kind::repeat);
  ASSERT_FALSE(replies.at(tickets[4]));
  EXPECT_EQ(replies.at(tickets[4]).error().code, "alert_cancelled");
  accept();
  accept();
  EXPECT_EQ(state(replies.at(tickets[0]).value().alerts.at(0)), AlertState::stopped);
}

TEST_F(Order, OnlyTheOwnerOrAnOperatorChangesAnAlert) {
  const auto first = alert({info("Leave")});
  const std::string id = put_on_air(first);
  EXPECT_EQ(outcome(cancel(first), {"other"}), "forbidden");
  EXPECT_EQ(outcome(update(first, {info("Stay")}), {"other"}), "forbidden");
  EXPECT_FALSE(run(Delete{id}, {"other"}));
  EXPECT_EQ(sent(), Lines{});
  EXPECT_EQ(outcome(cancel(first), {"noc", true}), "taken");
  EXPECT_EQ(sent(), Lines{"a stop 0-5"});
}

TEST_F(Order, AnUnknownReferenceBindsOnlyItsOwnClient) {
  const auto first = alert({info("Leave")});
  EXPECT_EQ(outcome(cancel(first), {"other"}), "unknown_reference");
  EXPECT_EQ(outcome(first), "taken");
}

TEST_F(Order, ADrillsCancelDoesNotBarTheActualAlertThatItNames) {
  const auto first = alert({info("Leave")});
  auto drill = cancel(first);
  drill.status = plan::Status::exercise;
  EXPECT_EQ(outcome(drill), "unknown_reference");
  EXPECT_EQ(outcome(first), "taken");
}

TEST_F(FailingStore, NothingLeavesBeforeTheRecordIsDurable) {
  store_hangs = true;
  const auto ticket = submit(Post{alert({info("Leave")})});
  settle();
  pass(5s);
  EXPECT_EQ(sent(), Lines{});
  EXPECT_FALSE(replies.contains(ticket));
  store_hangs = false;
  settle();
  EXPECT_EQ(sent(), Lines{"a write 0-5"});
}

TEST_F(FailingStore, OneThatHangsDelaysAStopBrieflyAndThenRefusesAlerts) {
  const auto first = alert({info("Leave")});
  const std::string id = put_on_air(first);
  store_hangs = true;
  const auto ticket = submit(Post{cancel(first)});
  settle();
  pass(499ms);
  EXPECT_EQ(sent(), Lines{});
  pass(1ms);
  EXPECT_EQ(accept(), Lines{"a stop 0-5"});
  EXPECT_FALSE(alarms.contains({AlarmKind::store_failure}));
  pass(5s);
  EXPECT_TRUE(alarms.contains({AlarmKind::store_failure}));
  EXPECT_EQ(outcome(alert({info("Other")})), "store_unavailable");
  EXPECT_FALSE(replies.contains(ticket));
  store_hangs = false;
  settle();
  EXPECT_TRUE(replies.at(ticket).has_value());
  EXPECT_FALSE(alarms.contains({AlarmKind::store_failure}));
  start();
  EXPECT_EQ(state(id), AlertState::stopped);
  EXPECT_EQ(sent(), Lines{});
}

TEST_F(FailingStore, AStopOvertakesTheUpdateThatItHangsOn) {
  for (int way = 0; way < 4; ++way) {
    SCOPED_TRACE(way);
    const auto first = alert({info("Leave")});
    const std::string id = put_on_air(first);
    const auto second = update(first, {info("Run")});
    const std::array<Command, 4> stops{Post{cancel(first)}, Post{cancel(second)}, Delete{id}, StopAll{}};
    store_hangs = true;
    submit(Post{second});
    submit(Delete{id}, {"stranger"});
    settle();
    pass(1s);
    EXPECT_EQ(sent(), Lines{});
    const auto ticket = submit(stops.at(way));
    settle();
    EXPECT_EQ(accept(), Lines{"a stop 0-5"});
    store_hangs = false;
    settle();
    EXPECT_TRUE(replies.at(ticket).has_value());
    EXPECT_EQ(accept().size(), way == 3 ? 1 : 0) << "only the Stop-All is left to send";
    start();
    EXPECT_EQ(state(id), AlertState::stopped);
    EXPECT_EQ(sent(), Lines{});
  }
}

TEST_F(FailingStore, AnAlertOrUpdateIsRefusedWholeAndCanBeRepeated) {
  const auto first = alert({info("Leave")});
  const std::string id = put_on_air(first);
  const MessageKey before = key(id);
  const auto second = update(first, {info("Run")});
  store_fails = true;
  EXPECT_EQ(outcome(alert({info("Other")})), "store_unavailable");
  EXPECT_EQ(outcome(second), "store_unavailable");
  EXPECT_EQ(sent(), Lines{});
  EXPECT_TRUE(alarms.contains({AlarmKind::store_failure}));
  store_fails = false;
  EXPECT_EQ(outcome(second), "taken");
  EXPECT_EQ(key(id).serial_number, before.serial_number + 1);
  EXPECT_FALSE(alarms.contains({AlarmKind::store_failure}));
}

TEST_F(FailingStore, AStopIsSentAllTheSameAndStoredLater) {
  const auto first = alert({info("Leave")});
  const std::string id = put_on_air(first);
  const auto stop = cancel(first);
  store_fails = true;
  EXPECT_EQ(outcome(stop), "store_unavailable");
  EXPECT_EQ(accept(), Lines{"a stop 0-5"});
  pass(5min);
  store_fails = false;
  pass(1s);
  start();
  EXPECT_EQ(state(id), AlertState::stopped);
  EXPECT_EQ(outcome(stop), "taken");
  EXPECT_EQ(sent(), Lines{});
}

TEST_F(FailingStore, AnUpdateThatOnlyStopsIsSentAndItsRepeatIsTaken) {
  const auto first = alert({info("Leave")});
  const std::string id = put_on_air(first);
  const auto all_clear = update(first, {});
  store_fails = true;
  EXPECT_EQ(outcome(all_clear), "store_unavailable");
  EXPECT_EQ(accept(), Lines{"a stop 0-5"});
  store_fails = false;
  EXPECT_EQ(outcome(all_clear), "taken");
  EXPECT_EQ(outcome(all_clear), "repeat");
  start();
  EXPECT_EQ(state(id), AlertState::stopped);
}

TEST_F(FailingStore, AnAlertExpiresWhileItsUpdateWaitsInVain) {
  const auto first = alert({lasting(1min)});
  put_on_air(first);
  store_hangs = store_fails = true;
  submit(Post{update(first, {lasting(1h)})});
  settle();
  pass(2min);
  store_hangs = false;
  settle();
  EXPECT_EQ(sent(), Lines{"a stop 0-5"});
}

}  // namespace
}  // namespace cbc::core
