#include <gtest/gtest.h>

#include "cbc/per/container.hpp"
#include "cbc/per/types.hpp"

namespace cbc::per {
namespace {

Bytes bytes_of(std::string_view hex) { return from_hex(hex).value(); }

// Expected octets are worked out from X.691. Each number follows a single 1 bit, which shows the alignment.
TEST(Per, WholeNumbersTakeTheFormOfTheirRange) {
  struct Case {
    std::uint64_t value, min, max;
    const char* hex;
  };
  for (const auto& [value, min, max, hex] : {Case{7, 7, 7, "80"},
                                             {2, 0, 2, "c0"},
                                             {254, 0, 254, "ff00"},
                                             {256, 1, 256, "80ff"},
                                             {1, 0, 256, "800001"},
                                             {65535, 0, 65535, "80ffff"},
                                             {0, 0, 65536, "8000"},
                                             {256, 0, 65536, "a00100"},
                                             {131071, 4096, 131071, "c001efff"},
                                             {0xFFFFFFFF, 0, 0xFFFFFFFF, "e0ffffffff"}}) {
    Writer out;
    out.bit(true);
    out.integer(value, min, max);
    EXPECT_EQ(to_hex(std::move(out).finish()), hex);

    const auto bytes = bytes_of(hex);
    Reader in(bytes);
    in.bit();
    EXPECT_EQ(in.integer(min, max), value);
    in.expect_end();
    EXPECT_EQ(in.error(), "") << hex;
  }
}

TEST(Per, TheFirstFailureSticks) {
  Writer out;
  out.integer(9, 1, 8, "length");
  out.integer(0, 1, 8);
  EXPECT_EQ(out.error(), "length 9 is outside 1..8");

  const Bytes bytes{0xFF, 0xFF};
  Reader in(bytes);
  EXPECT_EQ(in.integer(1, 3), 1);
  EXPECT_EQ(in.bits(8), 0);
  EXPECT_EQ(in.error(), "value 4 is outside 1..3");
}

TEST(Per, BitsCrossOctetsAtEveryOffset) {
  constexpr std::uint64_t kValue = 0xA5C3'0F17'9B42'81;
  for (unsigned offset = 1; offset <= 8; ++offset) {
    Writer out;
    out.bits(1, offset);
    for (int i = 0; i < 100; ++i) out.bits(kValue, 56);
    const auto bytes = std::move(out).finish();
    ASSERT_EQ(bytes.size(), 701);
    Reader in(bytes);
    EXPECT_EQ(in.bits(offset), 1);
    for (int i = 0; i < 100; ++i) EXPECT_EQ(in.bits(56), kValue);
    EXPECT_TRUE(in.ok());
  }
}

TEST(Per, OpenTypesAreFragmentedAtEveryBorder) {
  using Pieces = std::vector<std::pair<const char*, std::size_t>>;
  for (const auto& pieces : {Pieces{{"7f", 127}},
                             Pieces{{"8080", 128}},
                             Pieces{{"bfff", 16383}},
                             {{"c1", 16384}, {"00", 0}},
                             {{"c1", 16384}, {"01", 1}},
                             {{"c3", 49152}, {"bfff", 16383}},
                             {{"c4", 65536}, {"00", 0}},
                             {{"c4", 65536}, {"c1", 16384}, {"8080", 128}},
                             {{"c4", 65536}, {"c4", 65536}, {"c2", 32768}, {"00", 0}}}) {
    Bytes content;
    Bytes expected;
    for (const auto& [determinant, length] : pieces) {
      for (const auto octet : bytes_of(determinant)) expected.push_back(octet);
      for (std::size_t i = 0; i < length; ++i) {
        content.push_back(static_cast<std::uint8_t>(content.size() % 251));
        expected.push_back(content.back());
      }
    }
    Writer out;
    const auto begin = out.begin_open_type();
    out.octets(content);
    out.end_open_type(begin);
    EXPECT_TRUE(std::move(out).finish() == expected) << content.size();

    Reader in(expected);
    Bytes joined;
    EXPECT_TRUE(std::ranges::equal(in.open_type(joined), content)) << content.size();
    EXPECT_EQ(in.bits_left(), 0);

    Reader cut(ByteView(expected).first(expected.size() - 1));
    EXPECT_TRUE(cut.open_type(joined).empty());
    EXPECT_FALSE(cut.ok()) << content.size();
  }
}

TEST(Per, NothingIsAllocatedOnThePeersWord) {
  for (const auto* hex : {"c4000000", "c0", "c5", "bfff00"}) {
    const auto bytes = bytes_of(hex);
    Reader in(bytes);
    Bytes joined;
    in.open_type(joined);
    EXPECT_FALSE(in.ok()) << hex;
    EXPECT_EQ(joined.capacity(), 0) << hex;
  }
  struct Octet : Integer<0, 255> {
    enum : std::size_t { kMinBits = 8 };
  };
  const auto bytes = bytes_of("fffe0102");
  Reader in(bytes);
  std::vector<int> list;
  ListOf<Octet, 65535>::read(in, list);
  EXPECT_EQ(in.error(), "it announces more items than it holds");
  EXPECT_EQ(list.capacity(), 0);
}

TEST(Per, ASequenceSkipsBothKindsOfExtension) {
  const auto bytes = bytes_of(
      "c0"  // additions and iE-Extensions
      "2a"  // the component
      "0001"
      "0064400100"
      "00658002aabb"  // IE 100, ignore; IE 101, notify
      "0540"
      "01cc"
      "02ddee"  // three additions, of which two are present
      "77");
  Reader in(bytes);
  Sequence sequence(in);
  EXPECT_EQ(in.integer(0, 255), 42);
  sequence.end();
  EXPECT_EQ(in.bits(8), 0x77);
  EXPECT_EQ(in.error(), "");
  EXPECT_EQ(in.skipped(), (IeFault{IeFault::Kind::unknown, 101, Criticality::notify}));
}

TEST(Per, APduSplitsAndJoins) {
  const auto bytes = bytes_of(
      "20074012"
      "400001"
      "00050002abcd"
      "0000"
      "001d8003010203");
  const RawPdu pdu{{MessageKind::successful, 7, Criticality::ignore},
                   {{5, Criticality::reject, {0xAB, 0xCD}}},
                   {{29, Criticality::notify, {1, 2, 3}}}};
  EXPECT_EQ(split(bytes).value(), pdu);
  EXPECT_EQ(join(pdu).value(), bytes);
  EXPECT_FALSE(split(bytes, Layout::ies_only));
  EXPECT_FALSE(join(pdu, Layout::ies_only));
  EXPECT_FALSE(join({.ies = std::vector<RawIe>(65536)}));
}

TEST(Per, AMessageMayHaveAdditions) {
  EXPECT_EQ(split(bytes_of("0000000c"
                           "800001"
                           "00050002abcd"
                           "01"
                           "01ff"))
                .value()
                .ies.size(),
            1);
}

TEST(Per, AFloodOfHarmlessFaultsHidesNoGraveOne) {
  RawPdu pdu{.ies = std::vector<RawIe>(1000, {900, Criticality::ignore})};
  pdu.ies.push_back({901, Criticality::reject});
  const auto bytes = join(pdu).value();
  const auto faults = PduReader(bytes, Layout::with_extensions).faults();
  ASSERT_EQ(faults.size(), kMaxFaults);
  EXPECT_EQ(faults.front().id, 901);
}

}  // namespace
}  // namespace cbc::per
