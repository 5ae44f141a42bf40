// Held messages, restores and changes of peers.
#include "rig.hpp"

namespace cbc::core {
namespace {

const Actor kOperator{"duty", true};

class Approval : public Rig {
 protected:
  /// Two live alerts, and a held Update that names both.
  void SetUp() override {
    start();
    older = alert({info("Older", CellSet::range(0, 6))});
    newer = alert({info("Newer", CellSet::range(6, 12))});
    older_id = put_on_air(older);
    newer_id = put_on_air(newer);
    joining = update(newer, {info("Joined")});
    joining.references.push_back({older.sender, older.identifier});
    ASSERT_TRUE(run(Post{.plan = joining, .hold = true}));
    ASSERT_EQ(sent(), Lines{});
  }

  void end_by(const plan::Plan& named) {
    post(cancel(named));
    accept();
  }

  plan::Plan older, newer, joining;
  std::string older_id, newer_id;
};

TEST_F(Approval, ACancelOfAHeldUpdateEndsAllThatItNames) {
  end_by(joining);
  EXPECT_EQ(state(older_id), AlertState::stopped);
  EXPECT_EQ(state(newer_id), AlertState::stopped);
}

TEST_F(Approval, ARefusedUpdateJoinsNothing) {
  ASSERT_TRUE(run(Decision{newer_id, false}, kOperator));
  end_by(older);
  EXPECT_EQ(state(older_id), AlertState::stopped);
  EXPECT_EQ(state(newer_id), AlertState::active);
}

TEST_F(Approval, AnApprovedUpdateJoinsWhatItNames) {
  ASSERT_TRUE(run(Decision{newer_id, true}, kOperator));
  accept();
  EXPECT_EQ(state(older_id), AlertState::stopped);
  EXPECT_EQ(state(newer_id), AlertState::active);
  end_by(older);
  EXPECT_EQ(state(newer_id), AlertState::stopped);
}

using Restore = Rig;

TEST_F(Restore, AnUpdateWaitsForTheResume) {
  start();
  const auto first = alert({info("Flood")});
  const auto id = put_on_air(first);
  restored = true;
  start();
  const auto next = update(first, {info("Worse flood")});
  EXPECT_EQ(outcome(next), "not_ready");
  EXPECT_EQ(sent(), Lines{});
  ASSERT_TRUE(run(Decision{id, true}, kOperator));
  EXPECT_EQ(accept(), Lines{"a write 0-5"});
  EXPECT_EQ(outcome(next), "taken");
}

TEST_F(Restore, NoWishForASerialIsMetForADay) {
  restored = true;
  start();
  auto wish = info("Flood");
  wish.serial_number = 0x7FE0;
  EXPECT_NE(key(put_on_air(alert({wish}))).serial_number, 0x7FE0);
  leap(std::chrono::hours{24});
  EXPECT_EQ(key(post(alert({wish}))).serial_number, 0x7FE0);
}

using StopAllAgain = Rig;

TEST_F(StopAllAgain, StoresWhatTheFailedOneEnded) {
  start();
  put_on_air(alert({info("Flood")}));
  store_fails = true;
  ASSERT_FALSE(run(StopAll{}, kOperator));
  accept();
  store_fails = false;
  ASSERT_TRUE(run(StopAll{}, kOperator));
  sent();
  start();
  pass(settings.rewrite + Seconds{1});
  sent();
  EXPECT_EQ(core->totals().alerts[static_cast<std::size_t>(AlertState::active)], 0U);
  for (const auto& send : taken) EXPECT_EQ(send.request.procedure, Procedure::stop);
}

using Peers = Rig;

TEST_F(Peers, AStopStaysOwedWhileNoPeerServesItsCells) {
  start();
  const auto message = alert({info("Flood")});
  const auto id = put_on_air(message);
  core->reconfigure({.peers = {peer("b", "south", 8, 9)}}, {false}, now);
  post(cancel(message));
  EXPECT_EQ(state(id), AlertState::stopping);
  EXPECT_EQ(alarmed(AlarmKind::no_route), Lines{"001-01-1"});

  core->reconfigure(settings, {false}, now);
  report(0, LinkUp{});
  settle();
  EXPECT_EQ(accept(), Lines{"a stop 0-5"});
  EXPECT_EQ(state(id), AlertState::stopped);
}

TEST_F(Peers, NewTimingIsSetAgainWhereAMemberLeftTheOldUnanswered) {
  settings.peers = {peer("a", "north"), peer("b", "north")};
  start();
  const auto message = alert({info("Flood")});
  post(message);
  ASSERT_EQ(sent(), Lines{"a write 0-5"});
  report(0, LinkDown{});
  ASSERT_EQ(accept(), Lines{"b write 0-5"});
  auto slower = info("Flood");
  slower.timing.repetition_period += Seconds{30};
  post(update(message, {slower}));
  ASSERT_EQ(accept(), Lines{"b stop 0-5"});
  ASSERT_EQ(accept(), Lines{"b write 0-5"});

  report(0, LinkUp{});
  EXPECT_EQ(accept(), Lines{"a write 0-5"});
  EXPECT_EQ(accept(), Lines{"a stop 0-5"});
  EXPECT_EQ(accept(), Lines{"a write 0-5"});
  EXPECT_EQ(sent(), Lines{});
}

TEST_F(Peers, AStopThatChasesAnUnansweredWriteIsRepeatedUntilConfirmed) {
  settings.peers = {peer("a", "north"), peer("b", "north")};
  start();
  // Shows that the first member sends stop indications.
  const auto drill = alert({info("Drill")});
  put_on_air(drill);
  post(cancel(drill));
  accept();
  indicate(taken.at(0), CellSet::range(0, 6));

  const auto message = alert({info("Flood")});
  post(message);
  ASSERT_EQ(sent(), Lines{"a write 0-5"});
  report(0, LinkDown{});
  accept();
  post(cancel(message));
  ASSERT_EQ(accept(), Lines{"b stop 0-5"});
  indicate(taken.at(0), CellSet::range(0, 6));

  report(0, LinkUp{});
  ASSERT_EQ(accept(), Lines{"a stop 0-5"});
  indicate(taken.at(0), CellSet::range(0, 3));
  pass(settings.indication + settings.rewrite);
  EXPECT_EQ(sent(), Lines{"a stop 3-5"});
}

TEST_F(Peers, ARestartThatALaggingMemberRepeatsIsReloadedOnceMore) {
  settings.peers = {peer("a", "north"), peer("b", "north")};
  start();
  put_on_air(alert({info("Flood")}));
  indicate(taken.at(0), CellSet::range(0, 6));
  restart_node(1, 0);
  settle();
  ASSERT_EQ(accept(), Lines{"a reload 0-2"});
  indicate(taken.at(0), CellSet::range(0, 3));
  pass(Seconds{3});
  restart_node(0, 0);
  settle();
  EXPECT_EQ(sent(), Lines{});
  pass(settings.rewrite);
  EXPECT_EQ(sent(), Lines{"a reload 0-2"});
}

using Saving = Rig;

TEST_F(Saving, ProgressWaitsUntilItIsDueOrAskedFor) {
  settings.save_delay = Millis{20};
  const auto is_saved = [&] { return core->save_marks().first == core->save_marks().second; };
  start();
  put_on_air(alert({info("Flood")}));
  pass(Millis{19});
  EXPECT_FALSE(is_saved());
  pass(Millis{1});
  EXPECT_TRUE(is_saved());

  put_on_air(alert({info("Fire")}));
  EXPECT_FALSE(is_saved());
  core->save_now();
  settle();
  EXPECT_TRUE(is_saved());
}

TEST_F(Saving, AReloadIsStoredAtOnce) {
  settings.save_delay = Millis{20};
  start();
  put_on_air(alert({info("Flood")}));
  pass(Millis{20});
  restart_node(0, 0);
  settle();
  ASSERT_EQ(sent(), Lines{"a reload 0-2"});
  EXPECT_EQ(core->save_marks().first, core->save_marks().second);
}

TEST_F(Saving, ALateReportBringsAFinishedAlertBackFromTheStore) {
  settings.finished_in_memory = 0;
  start();
  const auto message = alert({info("Flood")});
  const auto id = put_on_air(message);
  const auto write = taken.at(0);
  post(cancel(message));
  accept();
  indicate(taken.at(0), CellSet::range(0, 6));
  pass(Seconds{2});
  ASSERT_EQ(state(id), AlertState::stopped);

  indicate(write, {4});
  EXPECT_EQ(sent(), Lines{"a stop 4"});
}

}  // namespace
}  // namespace cbc::core
