#include <gtest/gtest.h>

#include <random>

#include "cbc/cap/html.hpp"
#include "cbc/cap/reader.hpp"

// NOLINTBEGIN(performance-inefficient-string-concatenation): documents read best as sums.
namespace cbc::cap {
namespace {

const std::string kAlert = R"(<alert xmlns="urn:oasis:names:tc:emergency:cap:1.2">
<identifier>dam-7</identifier>
<sender>water@example.org</sender>
<sent>2026-03-01T12:00:00+01:00</sent>
<status>Actual</status>
<msgType>Alert</msgType>
<scope>Public</scope>
<info>
<language>en-GB</language>
<urgency>Immediate</urgency><severity>Extreme</severity><certainty>Observed</certainty>
<instruction>Leave now.</instruction>
<parameter><valueName>gauge</valueName><value>4</value></parameter>
<area><polygon>1,1 1,2 2,2 1,1</polygon><circle>1,1 5</circle></area>
</info>
</alert>)";

std::string with(std::string_view from, std::string_view to, std::string text = kAlert) {
  EXPECT_NE(text.find(from), std::string::npos) << from;
  for (auto at = text.find(from); at != std::string::npos; at = text.find(from, at + to.size())) {
    text.replace(at, from.size(), to);
  }
  return text;
}

std::string declared(const std::string& encoding, const std::string& document) {
  return "<?xml version='1.0' encoding = '" + encoding + "'?>" + document;
}

/// ASCII as UTF-16 or UTF-32.
std::string widened(std::string_view text, std::size_t zeros_before, std::size_t zeros_after) {
  std::string wide;
  for (const char c : text) wide.append(zeros_before, '\0').append(1, c).append(zeros_after, '\0');
  return wide;
}

Message must_read(const std::string& document) {
  auto message = read(document);
  if (!message) throw std::runtime_error(message.error().detail);
  return *message;
}

std::string instruction_of(const std::string& document) {
  const Message message = must_read(document);
  return std::string(values_of(message.infos.at(0).elements, "instruction").at(0));
}

TEST(Reader, ReadsEveryField) {
  const Message message = must_read(kAlert);
  EXPECT_EQ(message.identifier, "dam-7");
  EXPECT_EQ(message.sender, "water@example.org");
  EXPECT_EQ(format_time(message.sent), "2026-03-01T11:00:00Z");
  EXPECT_EQ(message.status, Status::actual);
  EXPECT_EQ(message.type, MessageType::alert);
  EXPECT_EQ(message.scope, "Public");
  EXPECT_EQ(message.misplaced_area, "");
  const Info& info = message.infos.at(0);
  EXPECT_EQ(info.language, "en-GB");
  EXPECT_EQ(info.severity, Severity::extreme);
  EXPECT_EQ(info.urgency, Urgency::immediate);
  EXPECT_EQ(info.certainty, Certainty::observed);
  EXPECT_EQ(info.parameters, (NamedValues{{"gauge", "4"}}));
  EXPECT_EQ(info.areas.at(0).polygons.at(0), "1,1 1,2 2,2 1,1");
  EXPECT_EQ(info.areas.at(0).circles.at(0), "1,1 5");
}

TEST(Reader, TakesTheSameContentInAnyForm) {
  const std::string prefixed = with("<c:/", "</c:", with("<", "<c:", with("xmlns", "xmlns:c")));
  const std::vector<std::string> forms{
      prefixed,
      with("c:area", "area", prefixed),
      with("cap:1.2", "cap:1.1"),
      with("\n", "\r\n\t "),
      with("dam-7", "\n  dam-7\n"),
      with("1,2 2,2", "1,2\n      2,2"),
      with("Leave now.", "<![CDATA[Leave]]> <!-- soon -->&#110;&#x6F;w."),
      with("</alert>", "<status>Actual</status></alert>", with("<status>Actual</status>", "")),
      with("</alert>", "<Signature xmlns='urn:example'><status>Draft</status></Signature></alert>"),
      with("area>", "Area>"),
      "\n  " + declared("UTF-8", "<?xml-stylesheet href='a.xsl'?>" + kAlert + "\n<!-- end -->\n"),
      "\xEF\xBB\xBF" + declared("iso-8859-1", kAlert),
      declared("utf-16", kAlert),
      "\xFF\xFE" + widened(declared("UTF-16", kAlert), 0, 1),
      "\xFE\xFF" + widened(kAlert, 1, 0),
      widened(kAlert, 0, 1),
      widened(kAlert, 3, 0),
      "<feed xmlns='http://www.w3.org/2005/Atom'><entry><content>" + kAlert + "</content></entry></feed>",
      "<e:EDXLDistribution xmlns:e='urn:oasis:names:tc:emergency:EDXL:DE:1.0'><e:contentObject>" + kAlert +
          "</e:contentObject></e:EDXLDistribution>"};
  const std::string digest = must_read(kAlert).digest;
  for (const std::string& form : forms) {
    SCOPED_TRACE(form);
    EXPECT_EQ(must_read(form).digest, digest);
    EXPECT_EQ(must_read(form).infos.at(0).areas.size(), 1);
    EXPECT_EQ(instruction_of(form), "Leave now.");
  }
}

TEST(Reader, DigestsDifferWithTheContent) {
  for (const std::string& other : {with("now", "soon"), with("1,1 5", "1,1 6"), with(">4<", ">5<"),
                                   with("12:00", "12:01"), with("</info>", "<area/></info>")}) {
    EXPECT_NE(must_read(other).digest, must_read(kAlert).digest) << other;
  }
}

TEST(Reader, DecodesDeclaredEncodings) {
  for (const auto& [encoding, bytes, text] :
       std::vector<std::array<std::string, 3>>{{"ISO-8859-1", "Gr\xFC\xDF \x92", "Grüß ’"},
                                               {"iso-8859-15", "\xA4", "€"},
                                               {"windows-1251", "\xE2\xEE\xE4\xE0", "вода"},
                                               {"Shift_JIS", "\x92\xC3\x94\x67", "津波"},
                                               {"US-ASCII", "é", "é"}}) {
    EXPECT_EQ(instruction_of(declared(encoding, with("Leave now.", bytes))), text) << encoding;
  }
  EXPECT_EQ(instruction_of(declared("latin1", with("Leave now.", std::string(40'000, '\xE9')))).size(),
            80'000);
}

TEST(Reader, KeepsTheTextOfChildElements) {
  EXPECT_EQ(instruction_of(with("Leave now.", "<p><b>Leave</b> <i>now</i>.</p>Go<br/>up &amp;amp; on")),
            "Leave now.\nGo\nup &amp; on");
}

TEST(Reader, IsLenientWhereTheMeaningIsClear) {
  EXPECT_EQ(must_read(with("Actual", "EXERCISE")).status, Status::exercise);
  EXPECT_EQ(must_read(with("Extreme", "")).infos[0].severity, Severity::unknown);
  EXPECT_EQ(must_read(with("<urgency>Immediate</urgency>", "")).infos[0].urgency, Urgency::unknown);
  EXPECT_EQ(must_read(with("Observed", "Very Likely")).infos[0].certainty, Certainty::likely);
  EXPECT_EQ(must_read(with("Extreme", "Dire", with("Public", "", with(">Alert", ">Cancel")))).type,
            MessageType::cancel);
}

TEST(Reader, NamesCauseAndPlaceOfAFault) {
  const std::string feed = "<feed xmlns='http://www.w3.org/2005/Atom'>";
  for (const auto& [document, code, detail] : std::vector<std::array<std::string, 3>>{
           {"", "malformed_xml", "line 1, column 1: the document has no element"},
           {"{\"alert\": 1}", "malformed_xml", "line 1, column 1: text outside"},
           {kAlert + "x", "malformed_xml", "line 15, column 9: text outside"},
           {kAlert + kAlert, "malformed_xml", "line 15, column 9: a second root"},
           {kAlert.substr(0, kAlert.size() - 8), "malformed_xml", "line 15"},
           {with("</scope>", "</scop>"), "malformed_xml", "line 7"},
           {"<!DOCTYPE alert [<!ENTITY a 'b'>]>" + kAlert, "malformed_xml", "line 1, column 1: a DOCTYPE"},
           {with("<info>", "<!DOCTYPE a><info>"), "malformed_xml", "line 8"},
           {with("Leave", "Ö &amp;\r\né & b"), "malformed_xml", "line 12, column 3: \"& b now."},
           {with("Leave", "&nbsp;"), "malformed_xml", "line 11, column 14: \"&nbsp;"},
           {with("Leave", "&#0;"), "malformed_xml", "line 11, column 14"},
           {with("Leave", "&#xD800;"), "malformed_xml", "line 11, column 14"},
           {with("Leave", "&#4294967361;"), "malformed_xml", "line 11, column 14"},
           {with("Leave", "a]]>"), "malformed_xml", "line 11, column 15"},
           {with("Leave", "\x1B"), "malformed_xml",
            "line 11, column 14: XML does not allow the character U+001B"},
           {kAlert + '\0' + "<a/>", "malformed_xml", "U+0000"},
           {with("Leave", "Gr\xFC"), "malformed_xml", "line 11, column 16: byte 0xFC is not UTF-8"},
           {"\xFF\xFE" + widened(kAlert, 0, 1) + "x", "malformed_xml",
            "line 15, column 9: these bytes are not utf-16le"},
           {declared("runic", kAlert), "malformed_xml", "the encoding \"runic\" is unknown"},
           {declared("utf-8//IGNORE", kAlert), "malformed_xml", "is unknown"},
           {with("<info>", "<info a='1' a='2'>"), "malformed_xml",
            "line 8, column 1: the attribute \"a\" is repeated"},
           {with("<info>", "<info a='<'>"), "malformed_xml", "line 8, column 1"},
           {with("<info>", "<info a='&'>"), "malformed_xml", "line 8, column 10"},
           {with("area>", "c:area>"), "malformed_xml", "line 13, column 1: the prefix \"c\" is not declared"},
           {with("<info>", "<c:a xmlns:c='x'/><c:a/><info>"), "malformed_xml", "line 8, column 19"},
           {"<html>" + kAlert + "</html>", "invalid_cap", "the root is \"html\""},
           {"<alert/>", "invalid_cap", "in the namespace \"\""},
           {with("cap:1.2", "cap:1.0"), "invalid_cap", "cap:1.0"},
           {feed + "</feed>", "invalid_cap", "holds 0 CAP alerts"},
           {feed + kAlert + kAlert + "</feed>", "invalid_cap", "holds 2 CAP alerts"},
           {with("dam-7", " "), "invalid_cap", "line 2, column 1: the alert has no identifier"},
           {with("dam-7", std::string(1025, 'x')), "invalid_cap", "identifier is longer than 1024"},
           {with("sender>", "source>"), "invalid_cap", "line 1, column 1: the alert has no sender"},
           {with("scope>", "note>"), "invalid_cap", "no scope"},
           {with("+01:00", ""), "invalid_cap", "line 4, column 1: sent is \"2026-03-01T12:00:00\""},
           {with("Actual", "Real"), "invalid_cap",
            "line 5, column 1: status is \"Real\"; expected one of Actual, "},
           {with(">Alert", ">Warning"), "invalid_cap", "msgType is \"Warning\""},
           {with("Extreme", "Dire"), "invalid_cap", "line 10, column 29: severity is \"Dire\""},
           {with("<info>", "<status>Test</status><info>"), "invalid_cap",
            "line 8, column 1: status is given twice"}}) {
    const auto message = read(document);
    ASSERT_FALSE(message) << document;
    EXPECT_EQ(message.error().code, code) << message.error().detail;
    EXPECT_NE(message.error().detail.find(detail), std::string::npos)
        << message.error().detail << " lacks " << detail;
  }
}

TEST(Reader, HoldsToItsLimits) {
  EXPECT_TRUE(read(kAlert, {.xml_depth = 4, .infos = 1}));
  EXPECT_EQ(read(kAlert, {.xml_depth = 3}).error(),
            (Error{"too_large", "line 12, column 12: elements nest deeper than the XML depth limit of 3"}));
  EXPECT_EQ(read(with("</alert>", "<info/></alert>"), {.infos = 1}).error().code, "too_large");
  const std::string referring = with("<info>", "<references>a b</references><info>");
  EXPECT_TRUE(read(referring, {.references = 2}));
  EXPECT_EQ(read(referring, {.references = 1}).error().code, "too_large");
  const std::string levels(100'000, '.');
  EXPECT_EQ(read(with(".", "<a>", levels) + with(".", "</a>", levels)).error().code, "too_large");
}

TEST(Reader, ReadsReferencesAsTheyAreWritten) {
  const std::vector<std::pair<std::string, std::vector<Reference>>> cases{
      {"", {}},
      {"s,1,T\n t,2,T", {{"s", "1"}, {"t", "2"}}},
      {"s, 1, T, t,2,T", {{"s", "1"}, {"t", "2"}}},
      {"1 s,2,T 3", {{"", "1"}, {"s", "2"}, {"", "3"}}},
      {"s,1 t,2,yesterday", {{"s", "1"}, {"t", "2"}}},
      {"Water Board,dam 6,T Water Board,dam 5,T", {{"Water Board", "dam 6"}, {"Water Board", "dam 5"}}}};
  for (auto [text, references] : cases) {
    if (text.find('T') != std::string::npos) text = with("T", "2026-03-01T10:00:00-00:00", text);
    const std::string element = "<references>" + text + "</references><info>";
    EXPECT_EQ(must_read(with("<info>", element, with("water@example.org", "Water Board"))).references,
              references)
        << text;
  }
}

TEST(Reader, NotesAnAreaThatItCannotUse) {
  EXPECT_EQ(must_read(with("<info>", "<area/><info>")).misplaced_area, "\"area\" at line 8, column 1");
  EXPECT_EQ(must_read(with("area>", "areas>")).misplaced_area, "\"polygon\" at line 13, column 8");
  EXPECT_EQ(must_read(with("<area>", "<area xmlns='urn:other'>")).misplaced_area,
            "\"area\" at line 13, column 1");
}

TEST(Reader, ReadsOrRefusesEveryDamagedDocument) {
  for (std::size_t size = 0; size < kAlert.size(); ++size) {
    ASSERT_EQ(read(kAlert.substr(0, size)).error().code, "malformed_xml") << size;
  }
  std::mt19937 random(12);
  constexpr std::string_view kDamage = "<>&/:;'\"!?[] x\xC3";
  for (int round = 0; round < 3000; ++round) {
    std::string document = kAlert;
    for (int i = 0; i <= round % 3; ++i)
      document[random() % document.size()] = kDamage[random() % kDamage.size()];
    const auto message = read(document);
    ASSERT_TRUE(message ? message->digest.size() == 64 : message.error().detail.starts_with("line "))
        << document;
  }
}

TEST(Html, BecomesPlainText) {
  EXPECT_EQ(without_html("Go<br/>up<BR>now<br /><br>!"), "Go\nup\nnow\n\n!");
  EXPECT_EQ(without_html("<p>Call <a href=\"tel:112\">112</a></p><ul><li>a</li><li>b</li></ul>"),
            "Call 112\na\nb");
  EXPECT_EQ(without_html("<tr><td>Level</td><td>4</td></tr>"), "Level 4");
  EXPECT_EQ(without_html("&quot;&Uuml;&szlig;&yuml;&deg;&#8364;&lt;b&gt;&nbsp;&rsquo;"), "\"Üßÿ°€<b>\u00A0’");
  for (const char* prose :
       {"<60 km/h, >2 m", "Go to <a safe place>", "<EVACUATE>", "R&D; &#0; a&b <", "a<b"}) {
    EXPECT_EQ(without_html(prose), prose);
  }
}

}  // namespace
}  // namespace cbc::cap
// NOLINTEND(performance-inefficient-string-concatenation)
