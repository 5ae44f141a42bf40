// Peers of several radios.
#include "rig.hpp"

namespace cbc::core {
namespace {

PeerSettings nr_peer(const std::string& name) { return {name, name, {every_area(Radio::nr)}}; }

using Radios = Rig;

TEST_F(Radios, APeerDoesNotSpeakForAnotherRadiosCells) {
  settings.peers.push_back(nr_peer("n"));
  start();
  const std::string id = put_on_air(alert({info("Leave")}));
  const NodeId own(kPlmn, 1000, 24, Radio::nr);
  report(1, Indication{Procedure::write, key(id), {own.first_cell(), cell_id(0)}});
  report(1, Indication{Procedure::write, key(id), {}, {node_of(0)}});
  report(1, Failure{own, {cell_id(1)}});
  report(1, Restart{node_of(3), {cell_id(3)}});
  settle();
  EXPECT_EQ(cells(id)[CellState::accepted], CellSet::range(0, 6));
  EXPECT_EQ(core->down_cells(), CellSet{});
  EXPECT_EQ(sent(), Lines{});
  EXPECT_EQ(alarmed(AlarmKind::protocol_error), Lines{"n"});
}

TEST_F(Radios, APoolsNamePassesToAnotherRadioWithoutItsCells) {
  start();
  const auto first = alert({info("Leave")});
  const std::string id = put_on_air(first);
  settings.peers = {nr_peer("north")};
  start();
  post(cancel(first));
  EXPECT_EQ(sent(), Lines{});
  EXPECT_EQ(cells(id)[CellState::stopping], CellSet::range(0, 6));
}

TEST_F(Radios, ABscsCountIsStartedOverBeforeItRunsOutAlsoAcrossACrash) {
  settings.peers = {{"b", "b", {every_area(Radio::gsm)}}};
  start();
  plan::Info endless = info("Leave");
  endless.area = plan::Area{.whole_network = true};
  endless.timing = {.repetition_period = Seconds{2}};
  ASSERT_TRUE(run(Post{alert({endless})}, {"cbe", true}));
  accept();
  const auto stops_after = [&](Seconds time) {
    leap(time);
    settle();
    accept();
    return std::ranges::count(taken, Procedure::stop,
                              [](const auto& send) { return send.request.procedure; });
  };
  EXPECT_EQ(stops_after(Seconds{60'000}), 0);
  start();
  EXPECT_EQ(stops_after(Seconds{29'000}), 0);
  EXPECT_EQ(stops_after(Seconds{2'000}), 1);
  accept();
  EXPECT_EQ(taken.at(0).request.procedure, Procedure::write);
}

}  // namespace
}  // namespace cbc::core
