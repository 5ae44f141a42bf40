#include <gmock/gmock.h>
#include <spdlog/sinks/ostream_sink.h>
#include <spdlog/spdlog.h>

#include <filesystem>
#include <fstream>

#include "cbc/alarms/board.hpp"
#include "cbc/alarms/log.hpp"
#include "cbc/alarms/metrics.hpp"
#include "cbc/alarms/snmp.hpp"
#include "cbc/base/text.hpp"
#include "sctp/child.hpp"

namespace cbc::alarms {
namespace {

using testing::AllOf;
using testing::HasSubstr;

const AlarmKey kKey{AlarmKind::broadcast_empty_area, "01JF3Q", "mme-a"};
constexpr WallTime kStart{Seconds{1'800'000'000}};

Alarm empty_area(int first, int count) {
  Alarm alarm{kKey, {}, "no cell\nscheduled it"};
  for (int i = 0; i < count; ++i) alarm.objects.push_back("262-01-" + std::to_string(first + i));
  return alarm;
}

class Alarms : public testing::Test {
 protected:
  void SetUp() override {
    spdlog::default_logger()->sinks() = {std::make_shared<spdlog::sinks::ostream_sink_st>(log)};
  }
  void TearDown() override { spdlog::default_logger()->sinks().clear(); }

  std::ostringstream log;
  io::Loop loop;
  Metrics metrics;
  std::vector<std::pair<Change, std::size_t>> told;
  Board board{loop, metrics,
              [this](Change change, const ActiveAlarm& active, WallTime) {
                if (change != Change::revised) told.emplace_back(change, active.alarm.objects.size());
              },
              Millis{5}};
};

TEST_F(Alarms, RaiseAndClearReachLogGaugeAndList) {
  const std::string gauge = R"(cbc_alarms_active{kind="broadcast_empty_area",severity="major"} )";
  EXPECT_THAT(metrics.render(), HasSubstr(gauge + "0"));
  board.raise(empty_area(1000, 2), kStart);
  board.raise(empty_area(1000, 1), kStart + Seconds{1});
  EXPECT_THAT(metrics.render(), HasSubstr(gauge + "1"));
  EXPECT_THAT(log.str(),
              HasSubstr("alarm raised: broadcast_empty_area severity=major alert=01JF3Q peer=mme-a count=2 "
                        R"(objects=[262-01-1000, 262-01-1001] detail="no cell\x0ascheduled it")"));
  board.raise({{AlarmKind::peer_down, "", "mme-a"}}, kStart);
  const auto active = board.active();
  ASSERT_EQ(active.size(), 2);
  EXPECT_EQ(active[0].alarm, empty_area(1000, 1));
  EXPECT_EQ(active[0].raised_at, kStart);
  EXPECT_EQ(active[0].index, 1);
  board.clear(kKey, kStart);
  board.clear(kKey, kStart);
  EXPECT_THAT(metrics.render(), HasSubstr(gauge + "0"));
  EXPECT_THAT(log.str(), HasSubstr("alarm cleared: broadcast_empty_area"));
  EXPECT_EQ(board.active().at(0).index, 2);
  EXPECT_EQ(told, (decltype(told){{Change::raised, 2}, {Change::raised, 0}, {Change::cleared, 1}}));
}

TEST_F(Alarms, GrowthIsToldOnceAndNeverLost) {
  for (int count = 1; count <= 200; ++count) board.raise(empty_area(1, count), kStart);
  ASSERT_TRUE(loop.run_until([&] { return told.size() > 1; }, Seconds{30}));
  board.raise(empty_area(500, 3), kStart);
  board.clear(kKey, kStart);
  EXPECT_EQ(told, (decltype(told){
                      {Change::raised, 1}, {Change::grown, 200}, {Change::grown, 3}, {Change::cleared, 3}}));
}

TEST_F(Alarms, ALogLineIsBounded) {
  board.raise(empty_area(1, 50'000), kStart);
  EXPECT_LT(log.str().size(), 34'000);
  EXPECT_THAT(log.str(), AllOf(HasSubstr("count=50000"), HasSubstr("262-01-2000,"), HasSubstr(" more]")));
}

TEST_F(Alarms, AJsonLineHoldsAnyOctets) {
  log_as_json();
  spdlog::warn("{}",
               std::string("\"\\\n") + '\0' + "\xc3\xa9\xe2\x80\xa8 \xff \xed\xa0\x80 \xc0\xaf %v \xe2\x82");
  spdlog::set_pattern("%+");
  EXPECT_THAT(log.str(), testing::StartsWith(R"({"time":"20)"));
  EXPECT_THAT(log.str(), testing::EndsWith(R"(Z","level":"warning","message":"\"\\\u000a\u0000é\u2028 )"
                                           "\ufffd \ufffd\ufffd\ufffd \ufffd\ufffd %v \ufffd\ufffd\"}\n"));
}

TEST_F(Alarms, MetricsRenderWhatTheyWereTold) {
  metrics.count_cap_message("no_cells");
  metrics.set_peer_up("a", true);
  metrics.count_request("a", Procedure::write);
  metrics.count_response("a", Procedure::stop, "accepted");
  metrics.set_live_alerts("active", 2);
  metrics.set_live_cells("failed", 3);
  metrics.set_database_cells(1'234'567);
  metrics.observe_dispatch(Millis{250});
  metrics.observe_response("a", Procedure::write, Millis{500});
  for (const std::string line : {
           R"(cbc_cap_messages_total{result="no_cells"} 1)",
           R"(cbc_peer_up{peer="a"} 1)",
           R"(cbc_requests_total{peer="a",procedure="write"} 1)",
           R"(cbc_requests_total{peer="a",procedure="stop"} 0)",
           R"(cbc_responses_total{peer="a",procedure="stop",verdict="accepted"} 1)",
           R"(cbc_alerts{state="active"} 2)",
           R"(cbc_alert_cells{state="failed"} 3)",
           R"(cbc_database_cells 1234567)",
           R"(cbc_dispatch_latency_seconds_sum 0.25)",
           R"(cbc_response_latency_seconds_bucket{peer="a",procedure="write",le="0.5"} 1)",
       }) {
    EXPECT_THAT(metrics.render(), HasSubstr("\n" + line + "\n"));
  }
}

/// A real snmptrapd, which names the variables from our MIB.
class Snmp : public Alarms {
 protected:
  void SetUp() override {
    Alarms::SetUp();
    std::filesystem::create_directories(folder);
    std::ofstream(folder + "/conf") << "authCommunity log watch\n";
    const std::string script = fmt::format(
        "export PATH=$PATH:/usr/sbin SNMP_PERSISTENT_DIR={0}; exec snmptrapd -f -n -X -C -c {0}/conf -Lf "
        "{0}/log -Os "
        "-M $(echo /usr/lib/erlang/lib/snmp-*/mibs):proto -m CBCD-MIB udp:127.0.0.1:{1}",
        folder, port);
    daemon.emplace(std::vector<std::string>{"sh", "-c", script});
    ASSERT_TRUE(await("NET-SNMP version")) << output;
    auto opened = SnmpNotifier::open({{"127.0.0.1", test::free_udp_port()}, {"127.0.0.1", port, "watch"}});
    ASSERT_TRUE(opened) << opened.error().detail;
    notifier = std::move(*opened);
  }
  void TearDown() override {
    daemon.reset();
    std::filesystem::remove_all(folder);
    Alarms::TearDown();
  }

  bool await(std::string_view text) {
    for (int tries = 0; tries < 3000; ++tries) {
      output = (std::ostringstream() << std::ifstream(folder + "/log").rdbuf()).str();
      if (output.find(text) != std::string::npos) return true;
      loop.run_until([] { return false; }, Millis{10});
    }
    return false;
  }

  std::string folder = testing::TempDir() + "cbc-snmp-" + std::to_string(getpid());
  std::uint16_t port = test::free_udp_port();
  std::optional<test::Child> daemon;
  std::unique_ptr<SnmpNotifier> notifier;
  std::string output;
};

TEST_F(Snmp, SnmptrapdReadsRaiseAndClear) {
  Board wired(loop, metrics, notifier->sink());
  wired.raise(empty_area(1000, 2), kStart);
  wired.clear(kKey, kStart);
  ASSERT_TRUE(await("OID: cbcAlarmCleared")) << output;
  EXPECT_THAT(output, HasSubstr("OID: cbcAlarmRaised\t"
                                "cbcAlarmKind.1 = STRING: broadcast_empty_area\t"
                                "cbcAlarmSeverity.1 = STRING: major\t"
                                "cbcAlarmAlert.1 = STRING: 01JF3Q\t"
                                "cbcAlarmPeer.1 = STRING: mme-a\t"
                                "cbcAlarmObjectCount.1 = Gauge32: 2\t"
                                "cbcAlarmObjects.1 = STRING: 262-01-1000, 262-01-1001\t"
                                "cbcAlarmDetail.1 = STRING: no cell\\x0ascheduled it\t"
                                "cbcAlarmRaisedAt.1 = STRING: 2027-01-15T08:00:00Z\n"));
}

TEST_F(Snmp, ALongListIsCutAndABurstArrivesWhole) {
  for (std::uint32_t index = 1; index <= 100; ++index) {
    notifier->notify(Change::raised, {empty_area(1000, 5000), index}, kStart);
  }
  ASSERT_TRUE(await("cbcAlarmRaisedAt.100 ")) << output;
  const auto lines = split(output, '\n');
  EXPECT_EQ(std::ranges::count_if(
                lines, [](auto line) { return line.find("262-01-1046 ... and 4953 more\t") != line.npos; }),
            100);
}

TEST_F(Alarms, TheLargestNotificationNeedsNoFragments) {
  const std::uint16_t port = test::free_udp_port();
  const int fd = socket(AF_INET, SOCK_DGRAM, 0);
  sockaddr_in address{AF_INET, htons(port), {htonl(INADDR_LOOPBACK)}};
  const timeval limit{.tv_sec = 30};
  setsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &limit, sizeof limit);
  ASSERT_EQ(bind(fd, reinterpret_cast<sockaddr*>(&address), sizeof address), 0);
  const std::string text(5000, 'x');
  const Alarm alarm{{AlarmKind::unknown_tracking_area, text, text}, {100'000, "x"}, text};
  SnmpNotifier::open({{"127.0.0.1", port, text.substr(0, 64)}})
      .value()
      ->notify(Change::raised, {alarm, UINT32_MAX}, kStart);
  EXPECT_THAT(recv(fd, nullptr, 0, MSG_TRUNC), AllOf(testing::Gt(1000), testing::Le(1400)));
  close(fd);
}

}  // namespace
}  // namespace cbc::alarms
