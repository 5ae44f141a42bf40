#include "fixture.hpp"

// NOLINTBEGIN(performance-inefficient-string-concatenation): documents read best as sums.
namespace cbc::plan::fixture {
namespace {

const std::string kInWest = area(kWest);
const std::string kGood = info(kWarning + kInWest);
const std::string kMinor = threat("Minor", "Immediate", "Observed");
const std::string kExpired = tag("expires", "2026-03-01T12:00:00Z");
const std::string kAllClear = tag("responseType", "AllClear");
const std::string kBlocked = parameter("BLOCKCHANNEL", "EAS") + parameter("BlockChannel", "cmas");

TEST_F(Planning, MakesOneBroadcastForEachInfo) {
  const Plan planned =
      plan(info(language("fr-CA") + kThreat + tag("instruction", "Partez.") + kInWest) + kGood);
  ASSERT_EQ(outcome(planned), "fr-CA:12 en:12");
  EXPECT_EQ(planned.type, MessageType::alert);
  const Info& french = planned.infos[0];
  EXPECT_FALSE(french.local_language);
  EXPECT_EQ(french.level, Level::extreme);
  EXPECT_EQ(french.message_id, 4384);
  EXPECT_EQ(french.text, "Partez.");
  EXPECT_EQ(french.payload.dcs, 3);
  EXPECT_EQ(french.payload.pages.size(), 1);
  EXPECT_FALSE(french.payload.warning_type);
  EXPECT_EQ(french.timing, Timing{});
  EXPECT_NE(french.area->geojson.find("[7.9,49.9]"), std::string::npos);
  EXPECT_EQ(planned.infos[1].message_id, 4371);
}

TEST_F(Planning, GateLetsOnlyPublicWarningsThrough) {
  expect({{kGood, "!not_public"}}, {.scope = "Restricted"});
  expect({{kGood, "en:12"}}, {.scope = "public"});
  expect({{kGood, "!not_for_broadcast"}, {"", "!not_for_broadcast"}}, {.status = "Draft"});
  expect({{kGood, "!not_for_broadcast"}}, {.status = "System"});
  expect({{"", "!not_for_broadcast"}}, {.type = "Ack", .status = "Test"});
  expect({{kGood, "!not_for_broadcast"}}, {.type = "Error"});
  expect({{"", "!no_text"}});
  expect({{"", "!no_text"}}, {.status = "Exercise"});
  expect({{"", "!no_text"}}, {.type = "Update", .status = "Test"});
  expect({{kGood, "en:12"}}, {.sent = "2026-03-02T12:00:00Z"});
  expect({{kGood, "!bad_time"}}, {.sent = "2026-03-02T12:00:01Z"});
}

TEST_F(Planning, RecognisesLinkTests) {
  for (const auto& [name, status] : {std::pair{"Test", Status::test}, std::pair{"System", Status::system}}) {
    const Plan planned = plan("", {.status = name});
    EXPECT_EQ(planned.type, MessageType::link_test);
    EXPECT_EQ(planned.status, status);
    EXPECT_EQ(outcome(planned), "");
  }
}

TEST_F(Planning, ARefusedMessageCanStillBeRecognised) {
  const std::string content = tag("references", "water,dam-6,2026-03-01T11:00:00Z") + kGood;
  const Plan taken = plan(content, {.type = "Update"});
  settings.profile.text_order.clear();
  const Plan refused = plan(content, {.type = "Update"});
  EXPECT_EQ(outcome(refused), "!no_text");
  EXPECT_EQ(refused.type, MessageType::update);
  EXPECT_EQ(refused.sender + " " + refused.identifier, "water dam-7");
  EXPECT_EQ(format_time(refused.sent), "2026-03-01T12:00:00Z");
  EXPECT_EQ(refused.references.at(0).identifier, "dam-6");
  EXPECT_EQ(refused.digest, taken.digest);
  EXPECT_NE(refused.digest, plan(kGood).digest);
}

TEST_F(Planning, OnlyACancelRefersToItself) {
  const std::string content = tag("references", "dam-7 water,dam-7,2026-03-01T11:00:00Z fire,dam-7") + kGood;
  const Plan update = plan(content, {.type = "Update"});
  ASSERT_EQ(update.references.size(), 1);
  EXPECT_EQ(update.references[0].sender, "fire");
  EXPECT_EQ(plan(content, {.type = "Cancel"}).references.size(), 3);
}

TEST_F(Planning, LeavesOutWhatIsNotForBroadcast) {
  for (const auto& [content, code] :
       std::vector<Case>{{kMinor + kText + kInWest, "below_threshold"},
                         {kMinor + area(tag("polygon", "?")), "below_threshold"},
                         {kWarning + kExpired + kInWest, "expired"},
                         {kWarning + kBlocked + kInWest, "not_for_broadcast"},
                         {kWarning + area(kAbroad), "no_cells"}}) {
    for (const char* type : {"Alert", "Update"}) {
      expect({{info(content), fmt::format("?{0} +{0}", code)}, {info(content) + kGood, "en:12 +" + code}},
             {type});
    }
  }
}

TEST_F(Planning, AFaultyInfoRefusesTheWholeMessage) {
  for (const auto& [content, code] :
       std::vector<Case>{{kThreat + kInWest, "no_text"},
                         {kThreat + tag("instruction", std::string(1396, 'a')) + kInWest, "text_too_long"},
                         {kWarning + area(tag("circle", "50,9")), "bad_area"},
                         {kWarning + area(geocode("SAME", "006113")), "unknown_geocode"},
                         {kWarning + level("purple") + kInWest, "unknown_level"},
                         {kWarning + level("amber") + level("presidential") + kInWest, "unknown_level"},
                         {kWarning + tag("expires", "tomorrow") + kInWest, "bad_time"}}) {
    for (const char* type : {"Alert", "Update"}) {
      const Plan planned = plan(kGood + info(content), {type});
      ASSERT_EQ(outcome(planned), "!" + code);
      EXPECT_TRUE(planned.fault->detail.starts_with("info 2: ")) << planned.fault->detail;
    }
  }
}

TEST_F(Planning, AnAllClearWithoutTextEndsABroadcast) {
  expect({{info(kThreat + kAllClear + kInWest), "?no_text +no_text"},
          {info(level("etws_tsunami") + kAllClear + kInWest), "?no_text +no_text"},
          {info(kThreat + kAllClear + kInWest) + kGood, "en:12 +no_text"},
          {info(kWarning + kAllClear + kInWest), "en:12"}},
         {"Update"});
  expect({{info(kThreat + kAllClear + kInWest) + kGood, "!no_text"}});
}

TEST_F(Planning, LevelFollowsSeverityUrgencyAndCertainty) {
  int identifier = 4371;
  for (const char* severity : {"Extreme", "Severe"}) {
    for (const char* urgency : {"Immediate", "Expected"}) {
      for (const char* certainty : {"Observed", "Likely"}) {
        const std::string content = threat(severity, urgency, certainty) + kText;
        EXPECT_EQ(only(content).level, identifier <= 4372 ? Level::extreme : Level::severe);
        EXPECT_EQ(only(content + language("es")).message_id, identifier + 13);
        EXPECT_EQ(only(content).message_id, identifier++);
      }
    }
  }
  for (const std::string& low :
       {threat("Moderate", "Immediate", "Observed"), threat("Extreme", "Future", "Observed"),
        threat("Extreme", "Immediate", "Possible"), tag("severity", "Extreme")}) {
    const std::string content = low + kText;
    settings.below_threshold.reset();
    expect({{info(content + kInWest), "?below_threshold +below_threshold"}});
    settings.below_threshold = Level::public_safety;
    EXPECT_EQ(only(content).message_id, 4396);
    EXPECT_EQ(only(kWarning).message_id, 4371);
  }
}

TEST_F(Planning, LevelTakesTheFirstRuleThatAppliesAndDrillsStayDrills) {
  settings.profile.level_rules.push_back({{{{Field::Kind::element, "event"}, {"RMT"}}}, Level::monthly_test});
  settings.profile.level_rules.push_back({{{{Field::Kind::event_code, "SAME"}, {"CAE"}}}, Level::amber});
  const std::string severe = threat("Severe", "Expected", "Likely");
  struct Row {
    std::string status, content;
    int identifier;
  };
  for (const Row& row :
       std::vector<Row>{{"Actual", kMinor + level("Presidential"), 4370},
                        {"Actual", level("amber") + parameter("WEAHandling", "Presidential"), 4379},
                        {"Actual", kThreat + parameter("WEAHandling", "wea test"), 4398},
                        {"Actual", severe + parameter("WEAHandling", "Imminent Threat"), 4378},
                        {"Actual", severe + tag("event", "RMT"), 4380},
                        {"Actual", tag("eventCode", tag("valueName", "SAME") + tag("value", "CAE")), 4379},
                        {"Actual", severe + level("severe"), 4378},
                        {"Actual", severe + level("extreme"), 4371},
                        {"Actual", kThreat + level("severe"), 4373},
                        {"Exercise", level("presidential"), 4381},
                        {"Exercise", level("etws_tsunami"), 4381},
                        {"Exercise", level("monthly_test"), 4381},
                        {"Exercise", kMinor, 4381},
                        {"Test", kThreat, 4398},
                        {"Test", kMinor, 4398},
                        {"Test", level("etws_earthquake"), 4398},
                        {"Test", level("exercise"), 4398},
                        {"Test", level("monthly_test"), 4380},
                        {"Test", level("operator"), 4382},
                        {"Test", level("etws_test"), 4355}}) {
    const Info planned = only(row.content + kText, {.status = row.status});
    EXPECT_EQ(planned.message_id, row.identifier) << row.status << row.content;
    EXPECT_EQ(planned.payload.warning_type.has_value(), row.identifier == 4355);
  }
}

TEST_F(Planning, LocalLanguagesMatchOnThePrimarySubtag) {
  settings.local_languages = {"de-CH", "FR"};
  EXPECT_EQ(only(kWarning).language, "de-CH");
  EXPECT_EQ(only(kWarning).payload.dcs, 0);
  for (const char* local : {"", "de", "DE-at", "fr-CH"})
    EXPECT_EQ(only(kWarning + language(local)).message_id, 4371);
  for (const char* other : {"en", "den"}) EXPECT_EQ(only(kWarning + language(other)).message_id, 4384);
}

TEST_F(Planning, TextIsTheFirstThatSaysSomething) {
  std::string content = kThreat;
  for (const char* name : {"headline", "description", "instruction"}) {
    content += tag(name, name);
    EXPECT_EQ(only(content).text, name);
  }
  for (const char* name : {"layer:SOREM:2.0:WirelessText", "CMAMtext", "CMAMlongtext"}) {
    content += parameter(name, name);
    EXPECT_EQ(only(content).text, name);
  }
  const auto text_with = [&](const char* instruction) {
    return only(kThreat + tag("instruction", instruction) + tag("headline", "Flood")).text;
  };
  for (const char* empty :
       {"", " \n", "None", "NONE.", "(n/a)", "Not Applicable", "- -", "…", "。", "\u00A0", "&lt;br/>"}) {
    EXPECT_EQ(text_with(empty), "Flood") << empty;
  }
  for (const char* text : {"None may enter", "112", "水", "🌊", "Go\n  up"}) EXPECT_EQ(text_with(text), text);
}

TEST_F(Planning, AProfileReordersAndJoinsTexts) {
  settings.profile.text_order = {{{Field::Kind::element, "headline"},
                                  {Field::Kind::element, "description"},
                                  {Field::Kind::element, "instruction"}}};
  settings.profile.language_prefix = false;
  const Info joined = only(kWarning + tag("description", "N/A") + tag("headline", "Flood") + language("cy"));
  EXPECT_EQ(joined.text, "Flood\nLeave now.");
  EXPECT_EQ(joined.payload.dcs, 0x0F);
}

TEST_F(Planning, EveryChangeOfTextHasANotice) {
  settings.text_overflow = TextOverflow::truncate;
  const std::string changed =
      info(kThreat + tag("instruction", "Don’t&lt;br/>" + std::string(1400, 'a')) + kInWest);
  expect({{changed, "en:12 +html_removed +punctuation_folded +text_truncated"}});
  EXPECT_TRUE(plan(changed).infos.at(0).text.starts_with("Don't\naaa"));
  EXPECT_EQ(plan(changed).notices.at(1).detail, "U+2019 sent as '");
  EXPECT_EQ(plan(kGood + changed).notices.at(1).detail, "info 2: U+2019 sent as '");
}

TEST_F(Planning, Timing) {
  settings.repetition_period = Seconds{30};
  EXPECT_EQ(only(kWarning + tag("effective", "2026-03-01T12:00:00Z")).timing,
            Timing{.repetition_period = Seconds{30}});
  const std::string later = tag("effective", "2026-03-01T14:00:00+01:00");
  EXPECT_EQ(
      only(kWarning + later + tag("expires", "2026-03-01T13:00:00.5Z") +
           parameter("cbc:repetition_period", "131071"))
          .timing,
      (Timing{parse_time("2026-03-01T13:00:00Z"), parse_time("2026-03-01T13:00:00.500Z"), Seconds{131071}}));
  const auto period = [](const char* value) { return parameter("cbc:repetition_period", value); };
  for (const std::string& faulty :
       {later + tag("expires", "2026-03-01T13:00:00Z"), tag("effective", "2026-03-01T13:00:00"), period("0"),
        period("-1"), period("131072"), period("1m"), period("5") + period("6")}) {
    expect({{info(faulty + kWarning + kInWest), "!bad_time"}});
  }
}

TEST_F(Planning, EtwsWithoutTextIsAPrimaryNotificationAlone) {
  EXPECT_EQ(only(level("etws_tsunami")).payload, (Payload{.warning_type = WarningType{1, true, true}}));
  const Info both = only(level("etws_tsunami") + kText + language("ja"));
  EXPECT_EQ(both.message_id, 4353);
  EXPECT_EQ(both.payload.pages.size(), 1);
  EXPECT_TRUE(both.payload.warning_type);
}

TEST_F(Planning, ACellGetsOneEtwsInfoTheLocalLanguageFirst) {
  sender.nationwide = true;
  const std::string local = level("etws_earthquake") + kText;
  const std::string foreign = local + language("ja");
  expect({{info(foreign + kInWest) + info(local), "en:12 +etws_overlap"},
          {info(foreign + kInWest) + info(local + area(kEast)), "ja:1 en:23 +etws_overlap"},
          {info(local + kInWest) + info(level("etws_tsunami") + area(kEast)), "en:12 en:3 +etws_overlap"},
          {info(local + kInWest) + kGood, "en:12 en:12"},
          {info(foreign) + info(local), "en:*1234 +etws_overlap"}});
  database = std::make_shared<cells::Database>();
  expect({{info(foreign) + info(local), "en:* +etws_overlap"}});
}

TEST_F(Planning, NothingInAWholeCancelLosesTheStop) {
  settings.max_vertices = 1;
  expect({{"", ""},
          {info(kBlocked + tag("expires", "?") + level("?") + area(tag("polygon", "?,?,?"))), ""},
          {kGood, "+cancel_text_not_sent"}},
         {.type = "Cancel", .status = "System", .scope = "Private", .sent = "2030-01-01T00:00:00Z"});
  EXPECT_EQ(plan("", {"Cancel"}).type, MessageType::cancel);
}

TEST_F(Planning, APartialCancelNeverStopsMoreThanItSays) {
  const std::string partial = parameter("cbc:partial", "TRUE");
  expect({{info(partial + language("fr")), "partial fr"},
          {info(partial + kInWest) + info(language("fr") + area(kEast)), "partial en:12 fr:23"},
          {info(partial + kInWest) + info(language("fr")), "partial en:12 fr:12"},
          {info(partial + area(kAbroad)), "partial en: +no_cells"},
          {info(partial + kInWest) + info(""), "!bad_area"},
          {info(partial + area("")), "!bad_area"},
          {info(partial + area("<polygon/>")), "!bad_area"},
          {info(partial + kWest), "!bad_area"},
          {info(partial + area(tag("polygon", "50 8"))), "!bad_area"},
          {info(partial + area(geocode("SAME", "006113"))), "!unknown_geocode"},
          {info(parameter("cbc:partial", "yes") + kInWest), "!invalid_cap"}},
         {"Cancel"});
  settings.cancel_by_area = true;
  expect(
      {{info(kInWest), "partial en:12"}, {"", ""}, {info(parameter("cbc:partial", "false") + kInWest), ""}},
      {"Cancel"});
}

TEST_F(Planning, FailsPastALimit) {
  settings.max_vertices = 6;
  settings.max_infos = 2;
  EXPECT_TRUE(try_plan(kGood + info(kWarning + area(kEast))));
  EXPECT_EQ(try_plan(kGood + info(kWarning + area(kEast + kEast))).error(),
            (Error{"too_large", "the shapes have 7 vertices; the limit is 6 vertices"}));
  EXPECT_EQ(try_plan("<info/><info/><info/>").error().code, "too_large");
  settings.max_xml_depth = 3;
  EXPECT_EQ(try_plan(kGood).error().code, "too_large");
}

}  // namespace
}  // namespace cbc::plan::fixture
// NOLINTEND(performance-inefficient-string-concatenation)
