// Requests, answers and reports, where they need a clock or an exact order.

#include <algorithm>

#include "rig.hpp"

namespace cbc::core {
namespace {

using namespace std::chrono_literals;

class Requests : public Rig {
 protected:
  void start_pool() {
    settings.peers = {peer("a", "north"), peer("b", "north")};
    start();
  }

  void start_with_limit(std::size_t limit) {
    settings.peers[0].max_cells_per_request = limit;
    start();
  }

  /// Accepted, and listed by an indication.
  std::string broadcast(const plan::Plan& plan) {
    std::string id = put_on_air(plan);
    indicate(taken.at(0), plan.infos.at(0).area->cells);
    return id;
  }

  /// Lets the first peer be seen to send both kinds of indication.
  void show_indications() {
    const auto message = alert({info("Earlier")});
    broadcast(message);
    put_on_air(cancel(message));
    indicate(taken.at(0), six);
  }

  const CellSet six = CellSet::range(0, 6);
};
using Answers = Requests;
using Stops = Requests;
using Reports = Requests;

TEST_F(Requests, AreSplitOnTrackingAreaBorders) {
  start_with_limit(15);
  post(alert({info("Leave", CellSet::range(0, 24))}));
  ASSERT_EQ(sent(), (Lines{"a write 0-11", "a write 12-23"}));
  EXPECT_EQ(taken[1].request.areas, (std::vector{area_of(12), area_of(18)}));
}

TEST_F(Requests, AreElseSplitOnEnbBordersAndSoAreStops) {
  start_with_limit(5);
  const auto message = alert({info("Leave", CellSet::range(0, 12))});
  post(message);
  EXPECT_EQ(accept(), (Lines{"a write 0-2", "a write 3-5", "a write 6-8", "a write 9-11"}));
  post(cancel(message));
  EXPECT_EQ(accept(), (Lines{"a stop 0-2", "a stop 3-5", "a stop 6-8", "a stop 9-11"}));
}

TEST_F(Requests, NeverExceedTheLimitEvenWithinOneEnb) {
  start_with_limit(2);
  const std::string id = put_on_air(alert({info("Leave", {0, 1, 2})}));
  EXPECT_EQ(state(id), AlertState::active);
  restart_node(0, 0);
  settle();
  for (const auto& send : taken) EXPECT_LE(send.request.cells.size(), 2U);
  EXPECT_FALSE(accept().empty());
  for (const auto& send : taken) EXPECT_LE(send.request.cells.size(), 2U) << "a reload";
  EXPECT_EQ(state(id), AlertState::active);
}

TEST_F(Requests, UnderLoadStopsAndEtwsGoFirstThenLevelsThenReloads) {
  start();
  const auto ending = alert({info("Old", {0})});
  put_on_air(ending);
  put_on_air(alert({info("Live", {3}, Level::presidential)}));
  store_hangs = true;
  CellIndex cell = 6;
  for (const Level level : {Level::monthly_test, Level::severe, Level::presidential, Level::etws_tsunami})
    submit(Post{alert({info("New", {cell++}, level)})});
  submit(Post{cancel(ending)});
  settle();
  // The store and the restart come through in one turn.
  store_hangs = false;
  finish_writes();
  restart_node(0, 3);
  settle();
  EXPECT_EQ(sent(), (Lines{"a stop 0", "a write 9", "a write 8", "a write 7", "a write 6", "a reload 3"}));
}

TEST_F(Requests, AStormOfReloadsDoesNotHoldUpANewAlertAndIsSentInFull) {
  start();
  for (int round = 0; round < 50; ++round) put_on_air(alert({info("Live", CellSet::range(0, 24))}));
  for (CellIndex cell = 0; cell < kCells; cell += 3) restart_node(0, cell);
  settle();
  std::size_t reloads = sent().size();
  EXPECT_LT(reloads, 400U);
  const auto waiting = taken;
  post(alert({info("New")}));
  EXPECT_EQ(accept(), Lines{"a write 0-5"});
  for (const auto& send : waiting) answer(send);
  while (!accept().empty()) reloads += taken.size();
  EXPECT_EQ(reloads, 400U);
}

TEST_F(Requests, CellsThatNoPeerServesFail) {
  settings.peers = {peer("a", "north", 1, 1)};
  start();
  const std::string id = put_on_air(alert({info("Leave", CellSet::range(0, 9))}));
  EXPECT_EQ(state(id), AlertState::partial);
  EXPECT_EQ(cells(id)[FailureReason::no_route], CellSet::range(6, 9));
  EXPECT_EQ(alarmed(AlarmKind::no_route), Lines{"001-01-2"});
}

TEST_F(Answers, NoneCountsUntilAllAreIn) {
  start_with_limit(6);
  const std::string id = post(alert({info("Leave", CellSet::range(0, 12))}));
  ASSERT_EQ(sent().size(), 2U);
  answer(taken[0]);
  EXPECT_EQ(cells(id)[CellState::pending], CellSet::range(0, 12));
  answer(taken[1]);
  EXPECT_EQ(state(id), AlertState::active);
}

TEST_F(Answers, AfterOneRefusalTheyGoAgainOneAtATime) {
  start_with_limit(6);
  const std::string id = post(alert({info("Leave", CellSet::range(0, 12))}));
  ASSERT_EQ(sent().size(), 2U);
  answer(taken[0], Verdict::refused);
  answer(taken[1]);
  ASSERT_EQ(accept(), Lines{"a write 0-5"});
  ASSERT_EQ(sent(), Lines{"a write 6-11"});
  answer(taken[0], Verdict::refused);
  EXPECT_EQ(cells(id)[CellState::accepted], six);
  EXPECT_EQ(cells(id)[FailureReason::rejected], CellSet::range(6, 12));
  pass(5min);
  EXPECT_EQ(sent(), Lines{});
}

TEST_F(Answers, AfterAMissingOneTheyGoAgainOneAtATime) {
  start_with_limit(6);
  const std::string id = post(alert({info("Leave", CellSet::range(0, 12))}));
  ASSERT_EQ(sent().size(), 2U);
  answer(taken[0]);
  pass(settings.response);
  EXPECT_EQ(cells(id)[CellState::uncertain], CellSet::range(0, 12));
  pass(settings.retry);
  EXPECT_EQ(accept(), Lines{"a write 0-5"});
  EXPECT_EQ(accept(), Lines{"a write 6-11"});
  EXPECT_EQ(state(id), AlertState::active);
}

TEST_F(Answers, ARepeatedOneChangesNothing) {
  start();
  const std::string id = put_on_air(alert({info("Leave")}));
  answer(taken.at(0));
  answer(taken.at(0), Verdict::refused);
  EXPECT_EQ(state(id), AlertState::active);
  EXPECT_EQ(sent(), Lines{});
}

TEST_F(Answers, RetriesBackOffCarryTheRemainingCountAndEndAtExpiry) {
  start();
  auto limited = info("Leave");
  limited.timing.expires = now.wall + 10min;
  const std::string id = post(alert({limited}));
  pass(10min - 1ms);
  const Lines retries = sent();
  EXPECT_GT(retries.size(), 10U);
  EXPECT_LT(retries.size(), 40U);
  EXPECT_EQ(taken.back().request.number_of_broadcasts, 1);
  EXPECT_EQ(state(id), AlertState::uncertain);
  pass(1ms);
  EXPECT_EQ(accept(), Lines{"a stop 0-5"});
  pass(5min);
  EXPECT_EQ(std::ranges::count(sent(), "a write 0-5"), 0);
  EXPECT_EQ(state(id), AlertState::expired);
}

TEST_F(Answers, ALateRefusalDoesNotUndoANewerAcceptance) {
  start_pool();
  const std::string id = post(alert({info("Leave")}));
  sent();
  const auto first = taken.at(0);
  pass(settings.response);
  EXPECT_EQ(accept(), Lines{"b write 0-5"});
  answer(first, Verdict::refused);
  EXPECT_EQ(state(id), AlertState::active);
  EXPECT_TRUE(alarms.empty());
}

TEST_F(Answers, AWriteThatIsAcceptedAfterItsStopIsUndone) {
  start();
  const auto message = alert({info("Leave")});
  const std::string id = post(message);
  sent();
  const auto write = taken.at(0);
  post(cancel(message));
  EXPECT_EQ(accept(), Lines{"a stop 0-5"});
  pass(10min);
  accept();
  answer(write);
  EXPECT_EQ(accept(), Lines{"a stop 0-5"});
  EXPECT_EQ(state(id), AlertState::stopped);
}

TEST_F(Answers, AStopThatIsAcceptedAfterTheCellsCameBackIsUndone) {
  start_pool();
  const auto message = alert({info("Leave")});
  const std::string id = put_on_air(message);
  post(update(message, {info("Leave", {0, 1, 2})}));
  ASSERT_EQ(sent(), Lines{"a stop 3-5"});
  const auto stop = taken[0];
  pass(settings.response);
  EXPECT_EQ(accept(), Lines{"b stop 3-5"});
  put_on_air(update(message, {info("Leave")}));
  answer(stop);
  const Lines after = accept();
  ASSERT_EQ(after.size(), 1U);
  EXPECT_TRUE(after[0].ends_with("write 3-5"));
  EXPECT_EQ(state(id), AlertState::active);
}

TEST_F(Stops, AlsoGoToAMemberThatLeftTheWriteUnanswered) {
  start_pool();
  const auto message = alert({info("Leave")});
  post(message);
  EXPECT_EQ(sent(), Lines{"a write 0-5"});
  pass(settings.response);
  EXPECT_EQ(accept(), Lines{"b write 0-5"});
  post(cancel(message));
  Lines stops = sent();
  std::ranges::sort(stops);
  EXPECT_EQ(stops, (Lines{"a stop 0-5", "b stop 0-5"}));
}

TEST_F(Stops, GoByTheFormerRouteAndThePresentOne) {
  settings.peers = {peer("a", "north", 1, 2), peer("b", "south", 3, 4)};
  start();
  const auto message = alert({info("Leave", {0, 1, 2})});
  const std::string id = put_on_air(message);
  move_cells({0, 1, 2}, area_of(12));
  EXPECT_EQ(accept(), Lines{"b write 0-2"});
  start();
  post(cancel(message));
  ASSERT_EQ(accept(), (Lines{"a stop 0-2", "b stop 0-2"}));
  EXPECT_EQ(std::ranges::count(taken[0].request.areas, area_of(0)), 1);
  EXPECT_EQ(std::ranges::count(taken[1].request.areas, area_of(12)), 1);
  EXPECT_EQ(state(id), AlertState::stopped);
}

TEST_F(Stops, NameTheFormerTrackingAreaWithinOnePool) {
  start();
  const auto message = alert({info("Leave", {0, 1, 2})});
  put_on_air(message);
  move_cells({0, 1, 2}, area_of(6));
  accept();
  post(cancel(message));
  ASSERT_EQ(sent(), Lines{"a stop 0-2"});
  EXPECT_EQ(taken[0].request.areas, (std::vector{area_of(0), area_of(6)}));
}

TEST_F(Stops, AreRetriedUnconfirmedUntilTheBroadcastWouldHaveRunOut) {
  start();
  show_indications();
  auto limited = info("Leave");
  limited.timing.expires = now.wall + 5min;
  const auto message = alert({limited});
  const std::string id = broadcast(message);
  put_on_air(cancel(message));
  indicate(taken.at(0), {0, 1, 2});
  EXPECT_EQ(cells(id)[CellState::stopping], (CellSet{3, 4, 5}));
  EXPECT_TRUE(alarms.empty());
  while (now.wall + settings.indication < *limited.timing.expires) {
    pass(settings.indication);
    ASSERT_EQ(accept(), Lines{"a stop 3-5"});
    ASSERT_EQ(alarmed(AlarmKind::stop_unconfirmed).at(0), "001-01-1001");
    ASSERT_EQ(state(id), AlertState::stopping);
  }
  pass(settings.indication);
  accept();
  pass(5min);
  EXPECT_EQ(sent(), Lines{});
  EXPECT_EQ(state(id), AlertState::stopped);
  EXPECT_TRUE(alarms.empty());
}

TEST_F(Stops, TheStopAllIndicatorIsSentOnceAndLeavesOrdinaryStops) {
  start();
  const std::string id = put_on_air(alert({info("Leave")}));
  ASSERT_TRUE(run(StopAll{}, {"noc", true}));
  EXPECT_EQ(sent(), Lines{"a stop-all everywhere"});
  const auto stop_all = taken.at(0);
  const std::string newer = put_on_air(alert({info("Newer", {6})}));
  pass(settings.response + settings.retry);
  EXPECT_EQ(accept(), Lines{"a stop 0-5"});
  EXPECT_EQ(state(id), AlertState::stopped);

  // Carried out this late, it has ended the newer alert too.
  answer(stop_all);
  EXPECT_EQ(accept(), Lines{"a write 6"});
  EXPECT_EQ(state(newer), AlertState::active);
}

TEST_F(Stops, ACrashBeforeTheAnswerLosesNeitherStopNorWrite) {
  start();
  const auto message = alert({info("Leave")});
  const std::string id = put_on_air(message);
  post(update(message, {info("Run")}));
  ASSERT_EQ(sent(), (Lines{"a stop 0-5", "a write 0-5"}));
  const auto before = taken;
  start();
  ASSERT_EQ(accept(), (Lines{"a stop 0-5", "a write 0-5"}));
  EXPECT_EQ(taken[0].request.key, before[0].request.key);
  EXPECT_EQ(taken[1].request.key, before[1].request.key);
  EXPECT_TRUE(status(id).ending.empty());
}

TEST_F(Reports, AScheduledCellBroadcastsInWhateverOrderItsEnbIsCalledEmpty) {
  start();
  for (const bool empty_first : {true, false}) {
    const std::string id = put_on_air(alert({info("Leave")}));
    if (empty_first) indicate(taken.at(0), {}, {node_of(0)});
    indicate(taken.at(0), six);
    if (!empty_first) indicate(taken.at(0), {}, {node_of(0)});
    EXPECT_EQ(cells(id)[CellState::broadcasting], six);
    EXPECT_TRUE(alarms.empty());
  }
}

TEST_F(Reports, AnIndicationMayOvertakeItsResponse) {
  start();
  const std::string id = post(alert({info("Leave")}));
  sent();
  indicate(taken.at(0), six);
  answer(taken.at(0));
  pass(2min);
  EXPECT_EQ(cells(id)[CellState::broadcasting], six);
  EXPECT_EQ(sent(), Lines{});
}

TEST_F(Reports, WithoutAnyCellsStayAccepted) {
  start();
  const std::string id = put_on_air(alert({info("Leave")}));
  pass(10min);
  EXPECT_EQ(cells(id)[CellState::accepted], six);
  EXPECT_EQ(sent(), Lines{});
  EXPECT_TRUE(alarms.empty());
}

TEST_F(Reports, CellsThatAreLeftOutOrEmptyAreWrittenAgain) {
  start();
  const std::string id = put_on_air(alert({info("Leave", CellSet::range(0, 12))}));
  indicate(taken.at(0), {0, 1, 9, 10, 11}, {node_of(6)});
  pass(settings.indication - 1ms);
  EXPECT_EQ(cells(id)[CellState::accepted], CellSet::range(2, 6));
  pass(1ms);
  EXPECT_EQ(cells(id)[FailureReason::not_scheduled], CellSet{2});
  EXPECT_EQ(cells(id)[CellState::uncertain], (CellSet{3, 4, 5}));
  EXPECT_EQ(cells(id)[FailureReason::empty_area], (CellSet{6, 7, 8}));
  pass(settings.rewrite - settings.indication);
  ASSERT_EQ(accept(), Lines{"a write 2-8"});
  indicate(taken[0], CellSet::range(2, 9));
  EXPECT_EQ(state(id), AlertState::active);
  EXPECT_TRUE(alarms.empty());
}

TEST_F(Reports, ARestartIsReloadedOnceThoughTwoMmesRelayIt) {
  start_pool();
  broadcast(alert({info("Leave")}));
  restart_node(0, 3);
  settle();
  EXPECT_EQ(accept(), Lines{"a reload 3-5"});
  restart_node(1, 3);
  settle();
  EXPECT_EQ(sent(), Lines{});
  // From the same MME again, it is another restart.
  restart_node(0, 3);
  settle();
  EXPECT_EQ(sent(), Lines{"a reload 3-5"});
}

TEST_F(Reports, AReloadThatIsOwedAtACancelIsDropped) {
  start();
  const auto message = alert({info("Leave")});
  broadcast(message);
  restart_node(0, 3);
  settle();
  EXPECT_EQ(sent(), Lines{"a reload 3-5"});
  report(0, LinkDown{"lost"});
  post(cancel(message));
  report(0, LinkUp{});
  EXPECT_EQ(accept(), Lines{"a stop 0-5"});
  pass(5min);
  for (const std::string& line : sent()) EXPECT_TRUE(line.starts_with("a stop")) << line;
}

}  // namespace
}  // namespace cbc::core
