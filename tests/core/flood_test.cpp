// Peers that report without end, and alerts that come at the same moment.
#include "rig.hpp"

namespace cbc::core {
namespace {

class Flooded : public Rig {
 protected:
  /// An alert on two eNBs, and a peer that has spent its allowance on a third.
  void SetUp() override {
    settings.peers.push_back(peer("b", "north"));
    start();
    id = put_on_air(alert({info("Leave")}));
    for (int count = 0; count < 25'100; ++count) restart_node(0, 12);
    settle();
  }

  void fail_node(CellIndex first, std::vector<CellId> failed) {
    report(0, Failure{node_of(first), std::move(failed)});
  }

  std::string id;
};

TEST_F(Flooded, ANodeEndsUpAsItsLastReportSays) {
  for (int count = 0; count < 3; ++count) {
    fail_node(0, {cell_id(0), cell_id(1)});
    restart_node(0, 0);
    restart_node(0, 3);
    fail_node(3, {cell_id(4)});
  }
  EXPECT_EQ(sent(), Lines{});
  pass(Seconds{1});
  EXPECT_EQ(accept(), (Lines{"a reload 0-2", "a reload 3-5"}));
  EXPECT_EQ(core->down_cells(), CellSet{4});
}

TEST_F(Flooded, WhatWasGatheredSurvivesAChangeOfPeers) {
  fail_node(3, {cell_id(4)});
  settings.peers.insert(settings.peers.begin(), peer("b", "south", 20, 29));
  core->reconfigure(settings, {false, true, true}, now);
  EXPECT_EQ(core->down_cells(), CellSet{4});
}

TEST_F(Flooded, AGatheredFailureDoesNotUndoALaterRestartFromAnotherPeer) {
  fail_node(3, {cell_id(4)});
  restart_node(1, 3);
  pass(Seconds{1});
  EXPECT_EQ(core->down_cells(), CellSet{});
}

TEST_F(Flooded, AGatheredRestartDoesNotUndoALaterFailureFromAnotherPeer) {
  restart_node(0, 3);
  report(1, Failure{node_of(3), {cell_id(4)}});
  pass(Seconds{1});
  EXPECT_EQ(core->down_cells(), CellSet{4});
}

/// An alert for the whole network, and a peer that names 70,000 eNBs which are not in the table.
class Strangers : public Rig {
 protected:
  void SetUp() override {
    start();
    plan::Info everywhere = info("National", {});
    everywhere.area->whole_network = true;
    id = put_on_air(alert({everywhere}));
    for (std::uint64_t node = 0; node < 70'000; ++node) {
      nodes.emplace_back(strange_cells.emplace_back(kPlmn, (2000 + node) << 8), 20);
    }
  }

  std::string id;
  std::vector<CellId> strange_cells;
  std::vector<NodeId> nodes;
};

TEST_F(Strangers, AreListedUpToALimitPastWhichAFailureStillCounts) {
  indicate(taken.at(0), CellSet::range(0, kCells), nodes);
  report(0, Indication{Procedure::write, key(id), strange_cells});
  EXPECT_EQ(state(id), AlertState::partial);
}

TEST_F(Strangers, PastTheLimitAreStoppedTwice) {
  report(0, Indication{Procedure::write, key(id), strange_cells});
  ASSERT_TRUE(run(Delete{id}));
  EXPECT_EQ(accept(), Lines{"a stop everywhere"});
  report(0, Indication{Procedure::stop, key(id), strange_cells});
  pass(settings.indication + Millis{10});
  EXPECT_EQ(state(id), AlertState::stopping);
  EXPECT_EQ(accept(), Lines{"a stop everywhere"});
  report(0, Indication{Procedure::stop, key(id), {}, nodes});
  EXPECT_EQ(state(id), AlertState::stopped);
}

using Crowd = Rig;

TEST_F(Crowd, TheWholeNetworkGoesBeforeAPartOfTheSameLevel) {
  start();
  plan::Info everywhere = info("National");
  everywhere.area->whole_network = true;
  store_hangs = true;
  submit(Post{alert({info("Local")})});
  submit(Post{alert({everywhere})});
  settle();
  store_hangs = false;
  finish_writes();
  settle();
  EXPECT_EQ(sent(), (Lines{"a write everywhere", "a write 0-5"}));
}

}  // namespace
}  // namespace cbc::core
