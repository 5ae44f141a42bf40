// A store that hangs.
#include <algorithm>

#include "rig.hpp"

namespace cbc::core {
namespace {

class Stall : public Rig {
 protected:
  void SetUp() override { start(); }

  std::uint64_t stick(Command command) {
    store_hangs = true;
    const auto ticket = submit(std::move(command));
    settle();
    return ticket;
  }

  void go_on() {
    store_hangs = false;
    settle();
  }

  plan::Info lasting(const std::string& text, Seconds time) {
    plan::Info made = info(text);
    made.timing.expires = now.wall + time;
    return made;
  }

  const Actor chief{.client = "chief", .is_operator = true};
};

TEST_F(Stall, KeepsOnlySoManyOctetsOfRefusedMessages) {
  stick(Post{alert({info("Stuck")})});
  const auto body = std::make_shared<const std::string>(1 << 20, 'x');
  const plan::Plan empty = alert(std::vector<plan::Info>{});
  for (int count = 0; count < 100; ++count) EXPECT_FALSE(run(Post{.plan = empty, .body = body}));
  go_on();
  const auto has_body = [](const Event& event) { return event.body != nullptr; };
  EXPECT_EQ(std::ranges::count(events, "refused", &Event::type), 100);
  EXPECT_EQ(std::ranges::count_if(events, has_body), 32);
  EXPECT_FALSE(run(Post{.plan = empty, .body = body}));
  EXPECT_EQ(std::ranges::count_if(events, has_body), 33);
}

TEST_F(Stall, RefusesWhatWaitsButForStops) {
  const plan::Plan stuck = alert({info("Stuck")});
  const auto first = stick(Post{stuck});
  const auto retry = stick(Post{stuck});
  const auto stop = submit(StopAll{}, chief);
  const auto behind = stick(Post{alert({info("Behind")})});
  pass(Seconds{4});
  EXPECT_TRUE(replies.empty());
  pass(Seconds{2});
  ASSERT_EQ(replies.size(), 2);
  for (const auto ticket : {retry, behind}) EXPECT_EQ(replies.at(ticket).error().code, "store_unavailable");
  go_on();
  EXPECT_TRUE(replies.at(first));
  EXPECT_TRUE(replies.at(stop));
}

TEST_F(Stall, AHurriedStopAllEndsWhatIsStoredAfterwards) {
  const auto first = stick(Post{alert({info("First")})});
  stick(Post{alert({info("Second")})});
  submit(StopAll{}, chief);
  pass(Seconds{1});
  for (int writes = 0; writes < 3 && !replies.contains(first); ++writes) {
    finish_writes(1);
    settle();
  }
  pass(Seconds{1});
  EXPECT_EQ(sent(), Lines{});
  EXPECT_EQ(state(replies.at(first)->alerts.at(0)), AlertState::stopped);
}

TEST_F(Stall, AHurriedStopAllNamesAndRecordsItsAlerts) {
  const std::string id = put_on_air(alert({info("Leave")}));
  stick(Post{alert({info("Stuck")})});
  const auto stop = submit(StopAll{}, chief);
  pass(Seconds{1});
  EXPECT_EQ(accept(), Lines{"a stop 0-5"});
  ASSERT_EQ(state(id), AlertState::stopped);
  go_on();
  ASSERT_EQ(replies.at(stop)->alerts.size(), 2);
  EXPECT_EQ(replies.at(stop)->alerts.front(), id);
  EXPECT_EQ(std::ranges::count(events, "alert_cancelled", &Event::type), 2);
}

TEST_F(Stall, ACancelOfAStuckUpdateIsTakenThoughThatFails) {
  const plan::Plan first = alert({info("Leave")});
  const std::string id = put_on_air(first);
  const plan::Plan second = update(first, {info("Stay")});
  const auto stuck = stick(Post{second});
  const auto stop = stick(Post{cancel(second)});
  pass(Seconds{1});
  EXPECT_EQ(accept(), Lines{"a stop 0-5"});
  store_fails = true;
  finish_writes();
  store_fails = false;
  go_on();
  EXPECT_FALSE(replies.at(stuck));
  ASSERT_TRUE(replies.at(stop));
  EXPECT_EQ(replies.at(stop)->alerts, Lines{id});
  EXPECT_EQ(std::ranges::count(events, "alert_cancelled", &Event::type), 1);
}

TEST_F(Stall, AnAlertIsStoppedOnceBothItsVersionsHaveExpired) {
  const plan::Plan first = alert({lasting("Leave", Seconds{10})});
  const std::string id = put_on_air(first);
  const auto stuck = stick(Post{update(first, {lasting("Stay", Seconds{20})})});
  pass(Seconds{19});
  EXPECT_EQ(sent(), Lines{});
  pass(Seconds{2});
  EXPECT_EQ(accept(), Lines{"a stop 0-5"});
  go_on();
  EXPECT_TRUE(replies.at(stuck));
  start();
  EXPECT_EQ(sent(), Lines{});
  EXPECT_EQ(state(id), AlertState::expired);
}

}  // namespace
}  // namespace cbc::core
