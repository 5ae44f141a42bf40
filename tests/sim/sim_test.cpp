#include <gtest/gtest.h>

#include "cbc/sim/network.hpp"

namespace cbc::sim {
namespace {

using namespace std::chrono_literals;
using namespace sbcap;
using Cells = std::vector<CellId>;
using Nodes = std::vector<NodeId>;
using Outcome = Reception::Outcome;

constexpr Plmn kPlmn{1, 1, 2};
constexpr MessageKey kFlood{4371, 0x4010};
constexpr MessageKey kFire{4371, 0x4020};
constexpr MessageKey kTsunami{4353, 0x7010};

/// Warning Message Contents with these useful octets in its pages.
Bytes content(std::initializer_list<std::string_view> pages) {
  Bytes octets{static_cast<std::uint8_t>(pages.size())};
  for (const std::string_view hex : pages) {
    Bytes page = from_hex(hex).value();
    const auto length = static_cast<std::uint8_t>(page.size());
    page.resize(82, 0x55);
    page.push_back(length);
    octets.insert(octets.end(), page.begin(), page.end());
  }
  return octets;
}

// The packed septets in these tests come from Perl's Encode::GSM0338.
TEST(Pages, ReadsTheDefaultAlphabetAndItsExtension) {
  const auto text = read_pages(
      0x00, content({"0040403020140c074442b160341c0f484432a1542c174c46c3e9783e24e096dbf57ec17b7edfff07",
                     "1bca06b5496d5e1bdea6b7f16d809bf24611d4c372"}));
  EXPECT_EQ(text, (Text{"@@£$¥èéùìòÇ\nØø\rÅåΔ_ΦΓΛΩΠΨΣΘΞÆæßÉ¤¡ÄÖÑÜ§¿äöñüà^{}\\[~]|€\fAz09", "de", 2}));
}

TEST(Pages, StripsTheLanguageAndThePaddingFromEveryPage) {
  EXPECT_EQ(read_pages(0x10, content({"f575232c1e931b", "f575a36c3e03"})), (Text{"abcdefg", "uk", 2}));
  EXPECT_EQ(read_pages(0x11, content({"6537041f000d", "6537d83cdf0a"})), (Text{"П🌊", "en", 2}));
}

TEST(Pages, DecodesEachPageAlone) {
  EXPECT_EQ(read_pages(0x48, content({"0041d83c", "df0a"})), (Text{"A��", "", 2}));
}

TEST(Pages, KnowsTheLanguageOfEachScheme) {
  for (const auto& [dcs, language] :
       {std::pair(0x01, "en"), {0x0E, "pl"}, {0x0F, ""}, {0x20, "cs"}, {0x24, "is"}})
    EXPECT_EQ(read_pages(static_cast<std::uint8_t>(dcs), content({"41"})), (Text{"A", language, 1}));
}

TEST(Pages, RefusesWhatIsNoText) {
  Bytes overlong = content({"41"});
  overlong.back() = 83;
  EXPECT_EQ(read_pages(1, overlong).error().detail, "page 1 claims 83 octets");
  EXPECT_EQ(read_pages(1, Bytes{2, 0}).error().detail, "2 pages in 2 octets");
  EXPECT_FALSE(read_pages(1, {}));
  EXPECT_FALSE(read_pages(0x44, content({"41"})));
}

constexpr TrackingArea area(std::uint32_t code) { return {kPlmn, code}; }
constexpr NodeId enb(std::uint32_t id) { return {kPlmn, id}; }
constexpr CellId cell(std::uint32_t enb_id, std::uint32_t sector) { return {kPlmn, enb_id << 8 | sector}; }

/// eNBs from 1 on, of two cells each.
Topology grid(std::uint32_t enbs, std::uint32_t enbs_per_area) {
  std::vector<Cell> cells;
  for (std::uint32_t id = 1; id <= enbs; ++id) {
    for (const std::uint32_t sector : {1, 2})
      cells.push_back({cell(id, sector), area(1 + (id - 1) / enbs_per_area), enb(id)});
  }
  return Topology::create(std::move(cells)).value();
}

WriteReplaceRequest write(MessageKey key, Cells cells, std::string_view text = "0041") {
  return {.key = key,
          .tais = {area(1)},
          .warning_area = std::move(cells),
          .repetition_period = 60,
          .number_of_broadcasts = 3,
          .dcs = 0x48,
          .content = content({text}),
          .concurrent = true,
          .send_indication = true};
}

WriteReplaceRequest etws(MessageKey key, Cells cells) {
  WriteReplaceRequest request = write(key, std::move(cells));
  request.concurrent = false;
  request.warning_type = {0x03, 0x80};
  return request;
}

StopRequest stop(MessageKey key) { return {.key = key, .tais = {area(1)}, .send_indication = true}; }

TEST(Topology, RefusesContradictions) {
  const Cell first{cell(1, 1), area(1), enb(1)};
  EXPECT_EQ(Topology::create({first, first}).value().cells().size(), 1U);
  EXPECT_EQ(Topology::create({first, {cell(1, 1), area(2), enb(1)}}).error().detail,
            "cell 001-01-257 is given twice, differently");
  EXPECT_EQ(Topology::create({first, {cell(1, 2), area(1), NodeId(cell(1, 2), 28)}}).error().detail,
            "the identities of node 001-01-1 (20 bits) and node 001-01-258 (28 bits) overlap");
}

/// eNBs 1 and 2 lie in area 1, under a pool of two MMEs; 3 and 4 in area 2, under a third.
class Sim : public testing::Test {
 protected:
  Sim() { ran.add_handset({"phone", cell(1, 1), {"de"}}, now); }

  std::vector<Outgoing> send(const Message& message, std::size_t to = 0) {
    network.mmes()[to].receive(7, message, now);
    return network.mmes()[to].take_due(now);
  }
  template <class Indication = WriteReplaceIndication>
  Indication indication(const Message& request, std::size_t to = 0) {
    return std::get<Indication>(send(request, to).at(1).message);
  }
  Cells on_air(MessageKey key) {
    ran.advance(now);
    return ran.topology().identities(ran.on_air(key));
  }
  const std::vector<Reception>& heard() {
    ran.advance(now);
    return ran.handsets()[0].receptions();
  }

  SteadyTime now{1h};
  Network network{grid(4, 2),
                  {{"a1", {{area(1), area(1)}}}, {"a2", {{area(1), area(1)}}}, {"b", {{area(2), area(9)}}}}};
  Ran& ran = network.ran();
  Mme& mme = network.mmes()[0];
  const Cells one{cell(1, 1)};
  const Cells both{cell(1, 1), cell(2, 1)};
};

TEST_F(Sim, ListsAnEnbWithoutATargetedCellAsEmpty) {
  const auto answers = send(write(kFlood, {cell(1, 1), cell(3, 1), cell(99, 1)}));
  ASSERT_EQ(answers.size(), 2U);
  EXPECT_EQ(answers[0].to, 7U);
  EXPECT_TRUE(answers[0].message == Message(WriteReplaceResponse{kFlood}));
  EXPECT_EQ(answers[1].to, std::nullopt);
  EXPECT_TRUE(answers[1].message == Message(WriteReplaceIndication{kFlood, {one}, {enb(2)}}));
  EXPECT_EQ(on_air(kFlood), one);
}

TEST_F(Sim, NamesUnknownAreasAndRefusesIfAllAre) {
  auto request = write(kFlood, one);
  request.tais = {area(2)};
  const auto refused = send(request);
  ASSERT_EQ(refused.size(), 1U);
  EXPECT_TRUE(refused[0].message == Message(WriteReplaceResponse{kFlood, Cause::tracking_area_not_valid}));
  EXPECT_EQ(on_air(kFlood), Cells{});
  request.tais = {area(1), area(2)};
  EXPECT_TRUE(send(request)[0].message ==
              Message(WriteReplaceResponse{.key = kFlood, .unknown_tais = {area(2)}}));
  EXPECT_EQ(on_air(kFlood), one);
}

TEST_F(Sim, TakesAbsentListsForEverything) {
  auto request = write(kFlood, {});
  request.tais.clear();
  request.warning_area.reset();
  send(request, 2);
  EXPECT_EQ(on_air(kFlood), (Cells{cell(3, 1), cell(3, 2), cell(4, 1), cell(4, 2)}));
}

TEST_F(Sim, ReportsByTrackingAreaWhenAskedSo) {
  auto request = write(kFlood, {});
  request.warning_area = std::vector{area(1)};
  const ScheduledAreaList expected{.tais = {{area(1), {cell(1, 1), cell(1, 2), cell(2, 1), cell(2, 2)}}}};
  EXPECT_TRUE(indication(request).scheduled == expected);
}

TEST_F(Sim, RoutesByGlobalEnbIdUnlessItLacksSupport) {
  auto request = write(kFlood, both);
  request.enb = enb(1);
  EXPECT_EQ(indication(request).scheduled.cells, one);
  mme.set_traits({.routes_by_node = false});
  EXPECT_EQ(indication(request).scheduled.cells, both);
}

TEST_F(Sim, SendsIndicationsOnlyIfAskedAndAble) {
  auto request = write(kFlood, both);
  request.send_indication = false;
  EXPECT_EQ(send(request).size(), 1U);
  mme.set_traits({.indications = false});
  EXPECT_EQ(send(write(kFire, both)).size(), 1U);
  EXPECT_EQ(send(stop(kFire)).size(), 1U);
}

TEST_F(Sim, PutsTheEmptyListInEitherContainer) {
  mme.set_traits({.empty_area_container = Container::ies});
  EXPECT_EQ(indication(write(kFlood, one)).empty_enbs_among_ies, Nodes{enb(2)});
  mme.set_traits({.empty_area_container = Container::extensions});
  EXPECT_EQ(indication<StopIndication>(stop(kFlood)).empty_enbs_among_extensions, Nodes{enb(2)});
}

TEST_F(Sim, TheSameSerialChangesNothingButAddsCells) {
  send(write(kFlood, one));
  now += 100s;
  EXPECT_EQ(indication(write(kFlood, both, "0042"), 1).scheduled.cells, both);
  now += 80s;
  EXPECT_EQ(on_air(kFlood), Cells{cell(2, 1)});
  ASSERT_EQ(heard().size(), 1U);
  EXPECT_EQ(heard()[0].text.body, "A");
  EXPECT_EQ(heard()[0].duplicates, 2U);
}

TEST_F(Sim, RunsConcurrentlyUntilEtwsReplaces) {
  send(write(kFlood, both));
  send(write(kFire, both));
  EXPECT_EQ(on_air(kFlood), both);
  send(etws(kTsunami, one));
  EXPECT_EQ(on_air(kFlood), Cells{cell(2, 1)});
  EXPECT_EQ(on_air(kFire), Cells{cell(2, 1)});
  ASSERT_EQ(heard().size(), 4U);
  EXPECT_EQ(heard()[2].notification->warning_type, (WarningType{1, true, true}));
  EXPECT_EQ(heard()[3].outcome, Outcome::displayed);
  now += 1h;
  EXPECT_EQ(on_air(kTsunami), one) << "a primary runs until it is stopped";
}

TEST_F(Sim, FollowsTheTableOfCountAndPeriod) {
  struct Row {
    std::uint16_t count, period;
    bool concurrent;
    std::size_t sent_in_ten_minutes;
  };
  for (const Row row : {Row{0, 0, true, 0},
                        {0, 0, false, 0},
                        {0, 60, true, 11},
                        {0, 60, false, 0},
                        {1, 0, true, 1},
                        {1, 0, false, 1},
                        {2, 0, true, 0},
                        {2, 0, false, 0},
                        {2, 60, true, 2},
                        {2, 60, false, 2}}) {
    Ran fresh(grid(1, 1));
    fresh.add_handset({"phone", cell(1, 1)}, now);
    const Warning warning{kFlood,        {}, 0x48, content({"0041"}), Seconds(row.period), row.count,
                          row.concurrent};
    const Report report = fresh.write(warning, {{0}, {0}}, now);
    fresh.advance(now + 10min);
    const auto& got = fresh.handsets()[0].receptions();
    EXPECT_EQ(got.empty() ? 0 : 1 + got[0].duplicates, row.sent_in_ten_minutes)
        << row.count << " " << row.period;
    EXPECT_EQ(report.cells.empty(), row.sent_in_ten_minutes == 0);
  }
}

TEST_F(Sim, OnlyTheFirstStopYieldsCounts) {
  send(write(kFlood, one));
  send(write(kFire, one));
  now += 61s;
  const auto answers = send(stop(kFlood));
  EXPECT_EQ(answers.at(1).to, 7U);
  EXPECT_TRUE(answers[1].message == Message(StopIndication{kFlood, {{{cell(1, 1), 2}}}, {enb(2)}}));
  EXPECT_TRUE(indication<StopIndication>(stop(kFlood), 1) == (StopIndication{kFlood, {}, {enb(1), enb(2)}}));
  EXPECT_EQ(on_air(kFire), one);
}

TEST_F(Sim, StopAllClearsItsAreaOnly) {
  send(write(kFlood, both));
  send(write(kFire, both));
  const StopRequest request{.warning_area = Cells{cell(2, 1)}, .send_indication = true, .stop_all = true};
  EXPECT_EQ(indication<StopIndication>(request).cancelled.cells.size(), 1U);
  EXPECT_EQ(on_air(kFlood), one);
  EXPECT_EQ(on_air(kFire), one);
}

TEST_F(Sim, ABlockedEnbAnswersAndOneOutOfReachDoesNot) {
  send(write(kFire, both));
  ran.set_state(0, NodeState::unreachable, now);
  ran.set_state(1, NodeState::blocked, now);
  EXPECT_TRUE(indication(write(kFlood, both)) == (WriteReplaceIndication{kFlood, {}, {enb(2)}}));
  EXPECT_EQ(on_air(kFlood), Cells{});
  send(stop(kFire));
  EXPECT_EQ(on_air(kFire), one);
}

TEST_F(Sim, DelaysAnswersButNotTheBroadcast) {
  mme.set_answering({.mode = Answering::Mode::delay, .delay = 3s, .times = 1});
  EXPECT_TRUE(send(write(kFlood, one)).empty());
  EXPECT_EQ(on_air(kFlood), one);
  EXPECT_EQ(send(write(kFire, one)).size(), 2U);
  EXPECT_EQ(mme.next_wake(), now + 3s);
  EXPECT_EQ(mme.take_due(now + 3s).size(), 2U);
  EXPECT_EQ(mme.next_wake(), std::nullopt);
}

TEST_F(Sim, HoldsOneProcedureUntilReleased) {
  mme.set_answering({.mode = Answering::Mode::hold, .procedure = core::Procedure::stop});
  EXPECT_EQ(send(write(kFlood, one)).size(), 2U);
  EXPECT_TRUE(send(stop(kFlood)).empty());
  mme.release(now);
  EXPECT_TRUE(mme.take_due(now).at(0).message == Message(StopResponse{kFlood}));
  EXPECT_EQ(send(stop(kFlood)).size(), 2U);
}

TEST_F(Sim, LosesTheRequestOrTheAnswerOrRefuses) {
  mme.set_answering({.mode = Answering::Mode::ignore});
  EXPECT_TRUE(send(write(kFlood, one)).empty());
  mme.set_answering(
      {.mode = Answering::Mode::refuse, .refusal = {static_cast<int>(Cause::mme_capacity_exceeded)}});
  EXPECT_TRUE(send(write(kFlood, one)).at(0).message ==
              Message(WriteReplaceResponse{kFlood, Cause::mme_capacity_exceeded}));
  EXPECT_EQ(on_air(kFlood), Cells{});
  mme.set_answering({.mode = Answering::Mode::drop});
  EXPECT_TRUE(send(write(kFlood, one)).empty());
  EXPECT_EQ(on_air(kFlood), one);
}

TEST_F(Sim, AnswersFaultyPdusButNeverAnErrorIndication) {
  const auto answers_to = [&](const Bytes& octets) {
    mme.receive(7, decode(octets), now);
    return mme.take_due(now);
  };
  EXPECT_EQ(std::get<ErrorIndication>(answers_to({0xFF}).at(0).message).cause, Cause::transfer_syntax_error);
  EXPECT_TRUE(answers_to({0x00, 0x02, 0x40, 0x7F}).empty());
  auto pdu = per::split(encode(write(kFlood, one)).value()).value();
  pdu.ies.push_back({999, Criticality::reject, {0}});
  const auto response = std::get<WriteReplaceResponse>(answers_to(per::join(pdu).value()).at(0).message);
  EXPECT_EQ(response.cause, Cause::abstract_syntax_error_reject);
  EXPECT_EQ(on_air(kFlood), Cells{});
}

TEST_F(Sim, EveryMmeOfThePoolRelaysFailureAndRestart) {
  send(write(kFlood, both));
  network.fail({0}, now);
  EXPECT_TRUE(mme.take_due(now).at(0).message == Message(FailureIndication{one, enb(1)}));
  EXPECT_EQ(indication(write(kFlood, both)).empty_enbs, Nodes{enb(1)});
  network.restart({0}, now);
  EXPECT_TRUE(mme.take_due(now).at(0).message == Message(RestartIndication{one, enb(1), {area(1)}}));
  EXPECT_EQ(network.mmes()[1].take_due(now).size(), 2U);
  EXPECT_TRUE(network.mmes()[2].take_due(now).empty());
  EXPECT_EQ(on_air(kFlood), Cells{cell(2, 1)});
  EXPECT_EQ(indication(write(kFlood, both)).scheduled.cells, both);
}

TEST_F(Sim, AHandsetDropsASerialFor24HoursAfterItLastHeardIt) {
  send(write(kFlood, one));
  now += 24h + 119s;
  send(write(kFlood, one, "0042"));
  now += 24h + 120s;
  send(write(kFlood, one, "0043"));
  ASSERT_EQ(heard().size(), 3U);
  EXPECT_EQ(heard()[1].outcome, Outcome::mistaken_for_duplicate);
  EXPECT_EQ(heard()[2].outcome, Outcome::displayed);
}

TEST_F(Sim, AHandsetFiltersOnlyAdditionalLanguagesAndEtwsTests) {
  for (const auto& [id, dcs, outcome] : {std::tuple(4371, 1, Outcome::displayed),
                                         {4384, 1, Outcome::other_language},
                                         {4385, 0, Outcome::displayed},
                                         {4386, 0x0F, Outcome::displayed},
                                         {4355, 0, Outcome::etws_test},
                                         {4372, 0x44, Outcome::undecodable}}) {
    auto request = write({static_cast<std::uint16_t>(id), 1}, one);
    request.dcs = static_cast<std::uint8_t>(dcs);
    send(request);
    EXPECT_EQ(heard().back().outcome, outcome) << id;
  }
}

TEST_F(Sim, AHandsetThatArrivesHearsTheNextRepetition) {
  send(write(kFlood, {cell(2, 1)}));
  ran.move_handset(0, *ran.topology().find(cell(2, 1)), now + 10s);
  EXPECT_TRUE(heard().empty());
  now += 60s;
  EXPECT_EQ(heard().at(0).at, now);
}

TEST_F(Sim, AJapaneseHandsetForgetsASerialAfterAnHour) {
  for (const auto& [mcc, displays] : {std::pair(440, 2U), {441, 2U}, {442, 1U}}) {
    Handset handset("phone", CellId(Plmn{static_cast<std::uint16_t>(mcc), 10, 2}, 257));
    const auto sibs = cut_into_sibs({kFlood, {}, 0x48, content({"0041"})}, SibKind::cmas, 30);
    for (const Millis after : {0ms, 1h - 1ms, 2h - 1ms}) handset.read(sibs, now + after);
    EXPECT_EQ(handset.receptions().size(), displays) << mcc;
  }
}

TEST(Sibs, NeverTakeMoreThan64Segments) {
  const Notification longest{kFlood, {}, 1, Bytes(1246, 7)};
  const auto sibs = cut_into_sibs(longest, SibKind::cmas, 1);
  ASSERT_EQ(sibs.size(), 63U);
  Receiver receiver(cell(1, 1));
  for (std::size_t index = sibs.size() - 1; index > 0; --index) {
    EXPECT_EQ(sibs[index].dcs, std::nullopt);
    EXPECT_FALSE(receiver.receive(sibs[index], {}));
  }
  EXPECT_TRUE(receiver.receive(sibs[0], {}) == longest);
}

TEST(Sibs, OnlyCmasMessagesAreAssembledSideBySideAndForThreeHours) {
  const auto completes = [](SibKind kind, Millis after) {
    const auto first = cut_into_sibs({kFlood, {}, 1, {1, 2}}, kind, 1);
    Receiver receiver(cell(1, 1));
    receiver.receive(first[0], {});
    receiver.receive(cut_into_sibs({kFire, {}, 1, {3, 4}}, kind, 1)[0], {});
    return receiver.receive(first[1], SteadyTime(after)).has_value();
  };
  EXPECT_TRUE(completes(SibKind::cmas, 3h - 1ms));
  EXPECT_FALSE(completes(SibKind::cmas, 3h));
  EXPECT_FALSE(completes(SibKind::etws_secondary, 0ms));
}

TEST_F(Sim, AnIdleHandsetSleepsUntilItsPagingOccasion) {
  ran.set_rrc(0, {RrcState::idle, 1000ms}, now);
  ran.add_handset({"busy", cell(1, 1), {}, {RrcState::connected, 1000ms}}, now);
  now += 300ms;
  send(write(kFlood, one));
  EXPECT_EQ(ran.handsets()[1].receptions().size(), 1U);
  EXPECT_TRUE(heard().empty());
  now += 5s;
  EXPECT_EQ(heard().at(0).at, SteadyTime(1h + 1s));
}

TEST_F(Sim, AStalledWriteIsOvertakenByItsStop) {
  mme.set_answering({.mode = Answering::Mode::stall, .delay = 3s, .times = 1});
  EXPECT_TRUE(send(write(kFlood, one)).empty());
  EXPECT_TRUE(indication<StopIndication>(stop(kFlood)).cancelled.cells.empty());
  EXPECT_EQ(mme.next_wake(), now + 3s);
  now += 3s;
  EXPECT_EQ(mme.take_due(now).size(), 2U);
  EXPECT_EQ(on_air(kFlood), one);
}

TEST_F(Sim, ALaggingMmeRespondsBeforeItsEnbsHear) {
  mme.set_answering({.mode = Answering::Mode::lag});
  EXPECT_EQ(send(write(kFlood, one)).size(), 1U);
  EXPECT_EQ(on_air(kFlood), Cells{});
  mme.release(now);
  EXPECT_EQ(std::get<WriteReplaceIndication>(mme.take_due(now).at(0).message).scheduled.cells, one);
  EXPECT_EQ(send(stop(kFlood)).size(), 2U);
}

TEST(Scale, NamesAllFourKindsOfEnb) {
  std::vector<Cell> cells;
  Nodes nodes;
  for (const int bits : {18, 20, 21, 28}) {
    const CellId id = cell(100 * bits, 1);
    cells.push_back({id, area(1), nodes.emplace_back(id, bits)});
  }
  Network network(Topology::create(cells).value(), {{"a"}});
  network.mmes()[0].receive(1, write(kFlood, {cell(1, 1)}), {});
  EXPECT_EQ(std::get<WriteReplaceIndication>(network.mmes()[0].take_due({}).at(1).message).empty_enbs, nodes);
}

TEST(Scale, ReportsAMillionCellsWithinTheLimitsOfTheLists) {
  Network network(grid(500'600, 1000), {{"a"}});
  for (NodeIndex node = 0; node < 600; ++node) network.ran().set_state(node, NodeState::blocked, {});
  auto request = write(kFlood, {});
  request.tais.clear();
  request.warning_area.reset();
  network.mmes()[0].receive(1, request, {});
  std::size_t cells = 0;
  std::vector<std::size_t> empty;
  for (const Outgoing& answer : network.mmes()[0].take_due({})) {
    EXPECT_TRUE(encode(answer.message));
    const auto* part = std::get_if<WriteReplaceIndication>(&answer.message);
    if (part) cells += part->scheduled.cells.size();
    if (part && !part->empty_enbs.empty()) empty.push_back(part->empty_enbs.size());
  }
  EXPECT_EQ(cells, 1'000'000U);
  EXPECT_EQ(empty, (std::vector<std::size_t>{256, 256, 88}));
}

}  // namespace
}  // namespace cbc::sim
