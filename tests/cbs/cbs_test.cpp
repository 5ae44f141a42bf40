#include <fmt/core.h>
#include <gtest/gtest.h>
#include <utf8cpp/utf8.h>

#include <cstdio>
#include <map>
#include <random>

#include "cbc/base/bytes.hpp"
#include "cbc/base/text.hpp"
#include "cbc/cbs/content.hpp"
#include "cbc/cbs/identifier.hpp"

namespace cbc::cbs {
namespace {

std::string repeat(std::string_view text, std::size_t count) {
  std::string result;
  while (count-- > 0) result += text;
  return result;
}

std::string utf8_of(char32_t character) { return utf8::utf32to8(std::u32string(1, character)); }

/// As the Warning Message Contents IE holds them.
std::string hex_of(const Content& content) {
  std::string hex = fmt::format("{:02x}", content.pages.size());
  for (const Page& page : content.pages) hex += fmt::format("{}{:02x}", to_hex(page.octets), page.length);
  return hex;
}

std::string output_of(const std::string& command) {
  FILE* pipe = popen(command.c_str(), "r");
  std::string output;
  for (int c = 0; pipe != nullptr && (c = fgetc(pipe)) != EOF;) output += static_cast<char>(c);
  EXPECT_TRUE(pipe != nullptr && pclose(pipe) == 0) << command.substr(0, 200);
  return output;
}

/// Decodes as Android does, page by page, with Perl's own tables.
std::string decode_with_perl(const Content& content) {
  constexpr std::string_view kScript = R"(
    my $dcs = shift;
    for my $page (unpack "x (a83)*", pack "H*", shift) {
      my $octets = substr $page, 0, ord substr $page, 82;
      my $text = $dcs == 0x11 || $dcs == 0x48
          ? decode("UTF-16BE", substr($octets, $dcs == 0x11 ? 2 : 0), Encode::FB_CROAK)
          : decode("gsm0338", join "", map { pack "b7", $_ } unpack("b*", $octets) =~ /.{7}/g);
      $text =~ s/^[a-z]{2}\r// or die "no prefix" if $dcs == 0x10;
      $text =~ s/\r+\z//;
      print encode "UTF-8", $text;
    })";
  return output_of(fmt::format("perl -MEncode -e '{}' {} {}", kScript, content.dcs, hex_of(content)));
}

TEST(Content, EqualsThatOfTheSbcApVectors) {
  const Content content = encode("Flood warning. Move to higher ground now.", "en-GB").value();
  EXPECT_EQ(content.dcs, 1);
  EXPECT_EQ(hex_of(content),
            "0146f6fb4d06ddc37277da7d76819a6f7b19447f83d0e933ba2c079de5efba9b0c72bfefae46a3d168341a8d46a3d168"
            "341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d10024");
  EXPECT_TRUE(content.notices.empty());
}

TEST(Content, UsesGsm7ForExactlyTheCharactersThatPerlKnows) {
  const std::u32string known = utf8::utf8to32(output_of(
      R"(perl -MEncode -e 'for (0..127) { my $c = chr; next if $_ == 27;
         print encode "UTF-8", decode("gsm0338", $c) . decode("gsm0338", "\x1b$c", Encode::FB_QUIET) }')"));
  ASSERT_EQ(known.size(), 137);
  std::string all;
  for (char32_t character = 1; character < 0x2200; ++character) {
    const std::string text = utf8_of(character);
    const Content content = encode(text, "en").value();
    if (content.text != text) continue;  // Folded, or a line break.
    ASSERT_EQ(content.dcs == 1, known.find(character) != std::u32string::npos) << std::uint32_t{character};
    if (content.dcs == 1) all += text;
  }
  EXPECT_EQ(utf8::utf8to32(all).size(), 136) << "all but CR";
  EXPECT_EQ(decode_with_perl(encode(all, "en").value()), all);
}

TEST(Content, RandomTextsReadBackInPerl) {
  std::mt19937 random(23041);
  for (const std::u32string_view letters : {U"ab @é€[\n", U"aж水 \n🌊"}) {
    for (const char* language : {"en", "ro", "fil"}) {
      for (int round = 0; round < 4; ++round) {
        std::string text;
        for (auto left = 1 + random() % 400; left > 0; --left)
          text += utf8_of(letters[random() % letters.size()]);
        EXPECT_EQ(decode_with_perl(encode(text, language).value()), text) << language;
      }
    }
  }
}

/// A Write-Replace Warning Request with nothing but coding scheme and content, as a line for text2pcap.
std::string packet_of(const Content& content) {
  const auto open_type = [](const std::string& hex) {
    const std::size_t size = hex.size() / 2;
    return (size < 128 ? fmt::format("{:02x}", size) : fmt::format("{:04x}", 0x8000 | size)) + hex;
  };
  const std::string pages = hex_of(content);
  const std::string hex =
      "000000" + open_type(fmt::format("00000200034001{:02x}001040{}", content.dcs,
                                       open_type(fmt::format("{:04x}{}", pages.size() / 2 - 1, pages))));
  std::string line = "000000";
  for (std::size_t i = 0; i < hex.size(); i += 2) line += " " + hex.substr(i, 2);
  return line + "\n";
}

TEST(Content, ReadsBackInTshark) {
  const std::string packets = packet_of(encode(repeat("a", 92) + "€ [Überflutung]", "de").value()) +
                              packet_of(encode(repeat("水", 41) + "Ωж", "yue").value());
  EXPECT_EQ(output_of(fmt::format(
                "echo '{}' | text2pcap -q -S 29168,29168,24 - - 2>/dev/null | tshark -r - -T fields "
                "-e sbc-ap.WarningMessageContents.decoded_page 2>/dev/null",
                packets)),
            repeat("a", 92) + ",€ [Überflutung]\n" + repeat("水", 41) + ",Ωж\n");
}

TEST(Content, ChoosesTheCodingScheme) {
  const std::map<std::string, int> gsm7{
      {"de", 0x00},    {"EN-us", 0x01}, {"it", 0x02}, {"fr_CA", 0x03}, {"es-419", 0x04},
      {"nl", 0x05},    {"sv", 0x06},    {"da", 0x07}, {"pt", 0x08},    {"fi", 0x09},
      {"no", 0x0A},    {"el", 0x0B},    {"tr", 0x0C}, {"hu", 0x0D},    {"pl", 0x0E},
      {"cs", 0x20},    {"is", 0x24},    {"he", 0x10}, {"ar", 0x10},    {"ru", 0x10},
      {"cy-GB", 0x10}, {"fil", 0x0F},   {"", 0x0F},   {"x-a", 0x0F},   {"12", 0x0F}};
  for (const auto& [language, dcs] : gsm7) EXPECT_EQ(encode("Go", language)->dcs, dcs) << language;
  EXPECT_EQ(encode("Français", "fr")->dcs, 0x11);
  EXPECT_EQ(encode("水", "yue")->dcs, 0x48);
  EXPECT_EQ(encode("Go", "cy", {.language_prefix = false})->dcs, 0x0F);
  EXPECT_EQ(encode("Go", "en", {.language_prefix = false})->dcs, 0x01);
  EXPECT_EQ(encode("水", "zh", {.language_prefix = false})->dcs, 0x48);
}

TEST(Content, PrefixesAndPadsEveryUcs2Page) {
  EXPECT_EQ(hex_of(encode(repeat("ж", 41), "EN").value()),
            "026537" + repeat("0436", 40) + "52" + "65370436" + repeat("000d", 39) + "04");
}

TEST(Content, FillsPagesToTheirCapacity) {
  struct Case {
    std::string letter, language;
    std::size_t count, pages;
    int dcs, last_length;
  };
  for (const Case& c : std::vector<Case>{{"a", "en", 7, 1, 0x01, 7},
                                         {"a", "en", 8, 1, 0x01, 7},
                                         {"a", "en", 90, 1, 0x01, 79},
                                         {"a", "en", 93, 1, 0x01, 82},
                                         {"a", "en", 94, 2, 0x01, 1},
                                         {"a", "en", 1395, 15, 0x01, 82},
                                         {"€", "en", 46, 1, 0x01, 81},
                                         {"€", "en", 47, 2, 0x01, 2},
                                         {"a", "ro", 90, 1, 0x10, 82},
                                         {"a", "ro", 91, 2, 0x10, 4},
                                         {"a", "ro", 1350, 15, 0x10, 82},
                                         {"a", "ro", 1351, 15, 0x0F, 43},
                                         {"ж", "ru", 40, 1, 0x11, 82},
                                         {"ж", "ru", 600, 15, 0x11, 82},
                                         {"ж", "ru", 601, 15, 0x48, 54},
                                         {"ж", "ru", 615, 15, 0x48, 82},
                                         {"🌊", "yue", 21, 2, 0x48, 4}}) {
    SCOPED_TRACE(fmt::format("{} x {} in {}", c.count, c.letter, c.language));
    const Content content = encode(repeat(c.letter, c.count), c.language, {.truncate = true}).value();
    EXPECT_EQ(content.pages.size(), c.pages);
    EXPECT_EQ(content.dcs, c.dcs);
    EXPECT_EQ(content.pages.back().length, c.last_length);
    EXPECT_TRUE(content.notices.empty());
  }
}

TEST(Content, RefusesWhatCannotBeSent) {
  EXPECT_EQ(
      encode(repeat("a", 1396), "en").error(),
      (Error{"text_too_long", "the text takes 1396 characters in GSM 7-bit; 15 pages hold at most 1395"}));
  EXPECT_EQ(encode(repeat("a", 614) + "’°", "en").error().detail,
            "the text takes 616 characters in UCS2, which U+00B0 calls for; 15 pages hold at most 615");
  EXPECT_EQ(encode(repeat("€", 691), "en").error().code, "text_too_long");
  EXPECT_EQ(encode("", "en").error().code, "no_text");
  EXPECT_EQ(encode("caf\xE9", "en").error().code, "no_text");
}

TEST(Content, CutsAtAWord) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {repeat("evacuate ", 154) + "immediately", repeat("evacuate ", 153) + "evacuate"},
      {repeat("a", 1390) + " stay inside", repeat("a", 1390) + " stay"},
      {repeat("a", 1390) + " \n\n  inside", repeat("a", 1390)},
      {"Go " + repeat("a", 1400), "Go " + repeat("a", 1392)},
      {repeat("水", 590) + "。" + repeat("水", 50), repeat("水", 590) + "。"}};
  for (const auto& [text, kept] : cases) {
    const Content content = encode(text, "en", {.truncate = true}).value();
    EXPECT_EQ(content.text, kept);
    EXPECT_EQ(decode_with_perl(content), kept);
    EXPECT_EQ(content.notices.at(0).code, "text_truncated");
  }
}

TEST(Content, FoldsPunctuationOnlyWhereThatKeepsGsm7) {
  const Content folded = encode("“Don’t”\t–\u00A0wait…", "en").value();
  EXPECT_EQ(folded.text, "\"Don't\" - wait...");
  EXPECT_EQ(folded.dcs, 1);
  EXPECT_EQ(encode("Don’t, don’t", "en")->notices,
            (std::vector<Notice>{{"punctuation_folded", "U+2019 sent as '"}}));

  const Content kept = encode("Don’t go at 40°", "en").value();
  EXPECT_EQ(kept.text, "Don’t go at 40°");
  EXPECT_EQ(kept.dcs, 0x11);
  EXPECT_TRUE(kept.notices.empty());
}

TEST(Content, SendsLineBreaksAsLf) {
  EXPECT_EQ(encode("a\r\nb\rc\n\nd\u2028e", "en")->text, "a\nb\nc\n\nd\ne");
}

TEST(Identifier, OfEachLevel) {
  const std::map<std::string, std::pair<int, int>> table{{"presidential", {4370, 4383}},
                                                         {"extreme", {4371, 4384}},
                                                         {"severe", {4373, 4386}},
                                                         {"amber", {4379, 4392}},
                                                         {"monthly_test", {4380, 4393}},
                                                         {"exercise", {4381, 4394}},
                                                         {"operator", {4382, 4395}},
                                                         {"public_safety", {4396, 4397}},
                                                         {"state_local_test", {4398, 4399}},
                                                         {"info", {6400, 6400}},
                                                         {"etws_earthquake", {4352, 4352}},
                                                         {"etws_tsunami", {4353, 4353}},
                                                         {"etws_earthquake_tsunami", {4354, 4354}},
                                                         {"etws_test", {4355, 4355}},
                                                         {"etws_other", {4356, 4356}}};
  ASSERT_EQ(table.size(), kLevelCount);
  for (const auto& [name, identifiers] : table) {
    const Level level = parse_level(name).value();
    EXPECT_EQ(message_identifier(level, true), identifiers.first) << name;
    EXPECT_EQ(message_identifier(level, false), identifiers.second) << name;
    const auto type = warning_type(level);
    ASSERT_EQ(type.has_value(), name.starts_with("etws")) << name;
    if (!type) continue;
    EXPECT_EQ(*type, (WarningType{static_cast<std::uint8_t>(identifiers.first - 4352), true, true}));
  }
}

TEST(Identifier, FollowsTheThreatOnlyWithinItsLevel) {
  const Threat extreme_likely{.extreme = true, .immediate = true};
  EXPECT_EQ(message_identifier(Level::extreme, true, extreme_likely), 4372);
  EXPECT_EQ(message_identifier(Level::severe, true, extreme_likely), 4373);
  EXPECT_EQ(message_identifier(Level::amber, true, extreme_likely), 4379);
  EXPECT_EQ(message_identifier(Level::severe, false, Threat{}), 4391);
  EXPECT_EQ(message_identifier(Level::extreme, false, Threat{}), 4384);
}

}  // namespace
}  // namespace cbc::cbs
