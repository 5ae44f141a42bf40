// Requests that are carried out, and reports that arrive, later than those that followed them.
#include "rig.hpp"

namespace cbc::core {
namespace {

class Late : public Rig {
 protected:
  void SetUp() override {
    settings.peers = {peer("a", "north"), peer("b", "north")};
    start();
  }

  void accept_and_indicate(const CellSet& on_air) {
    accept();
    for (const auto& send : std::vector(taken)) indicate(send, on_air);
  }
};

TEST_F(Late, AStopAllThatWentDownWithItsLinkMayWipeANewerAlert) {
  ASSERT_TRUE(run(StopAll{}, {"duty", true}));
  ASSERT_EQ(sent().size(), 1U);
  report(0, LinkDown{});
  pass(Seconds{1});
  post(alert({info("Flood")}));
  accept_and_indicate(CellSet::range(0, 6));
  pass(settings.rewrite);
  EXPECT_EQ(sent(), Lines{"b write 0-5"});
}

TEST_F(Late, ReportsThatReviveAFailedCellAreCheckedForEveryAlert) {
  const CellSet all = CellSet::range(0, 6);
  put_on_air(alert({info("Flood")}));
  const auto first = taken.at(0);
  const auto id = put_on_air(alert({info("Fire")}));
  const auto second = taken.at(0);
  report(1, Failure{node_of(0), {cell_id(0)}});
  post(alert({info("Storm")}));
  ASSERT_EQ(accept(), Lines{"a write 0-5"});
  indicate(taken.at(0), all);
  indicate(first, all);
  indicate(second, all);
  accept_and_indicate(all);

  pass(settings.rewrite);
  ASSERT_EQ(accept(), (Lines{"a write 0", "a write 0", "a write 0"}));
  for (const auto& send : std::vector(taken)) indicate(send, {}, {node_of(0)});
  EXPECT_EQ(cells(id)[CellState::broadcasting], CellSet::range(1, 6));
}

TEST_F(Late, AStopDoesNotCountWhereAnotherMemberMayHaveWrittenTheOldTimingAfterIt) {
  const auto message = alert({info("Flood")});
  post(message);
  ASSERT_EQ(sent(), Lines{"a write 0-5"});
  const auto old_write = taken.at(0);
  pass(settings.response);
  ASSERT_EQ(accept(), Lines{"b write 0-5"});
  auto slower = info("Flood");
  slower.timing.repetition_period += Seconds{30};
  post(update(message, {slower}));
  ASSERT_EQ(sent(), Lines{"b stop 0-5"});
  const auto early_stop = taken.at(0);

  answer(old_write);
  answer(early_stop);
  sent();
  ASSERT_FALSE(taken.empty());
  for (const auto& send : taken) EXPECT_EQ(send.request.procedure, Procedure::stop);
}

}  // namespace
}  // namespace cbc::core
