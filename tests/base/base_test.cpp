#include <gtest/gtest.h>

#include <algorithm>
#include <random>
#include <set>

#include "cbc/base/bytes.hpp"
#include "cbc/base/cell_bits.hpp"
#include "cbc/base/cell_set.hpp"
#include "cbc/base/identity.hpp"
#include "cbc/base/sort.hpp"
#include "cbc/base/text.hpp"
#include "cbc/base/time.hpp"

namespace cbc {
namespace {

TEST(Identity, TextFormsReadBack) {
  for (const std::string text :
       {"262-01-256001", "302-001-268435455", "nr:262-01-68719476735", "gsm:001-01-23-42"}) {
    EXPECT_EQ(to_string(CellId::parse(text).value()), text);
  }
  EXPECT_NE(CellId::parse("262-01-1"), CellId::parse("262-001-1"));
}

TEST(Identity, RefusesWhatDoesNotFit) {
  for (const char* text :
       {"", "262-01", "262-1-5", "262-01-268435456", "262-01--1", "x:262-01-1", "gsm:262-01-5"}) {
    EXPECT_FALSE(CellId::parse(text)) << text;
  }
  EXPECT_FALSE(TrackingArea::parse("262-01-65536"));
  EXPECT_FALSE(TrackingAreaRange::parse("262-01-9..8"));
}

TEST(Identity, NodeIsTheLeftmostBits) {
  const auto cell = CellId::parse("262-01-256257").value();
  EXPECT_EQ(to_string(NodeId(cell, 20)), "262-01-1001");
  EXPECT_EQ(to_string(NodeId(cell, 18)), "262-01-250");
  EXPECT_EQ(to_string(NodeId(cell, 21)), "262-01-2002");
  EXPECT_EQ(NodeId(cell, 20).first_cell().identity(), 256256U);
  EXPECT_EQ(NodeId(cell, 20).last_cell().identity(), 256511U);
}

TEST(Time, ReadsOffsetsAndFractions) {
  EXPECT_EQ(parse_time("1970-01-01T01:00:01.5+01:00"), WallTime{Millis{1500}});
  EXPECT_EQ(format_time(parse_time("2024-02-29T23:30:00-01:00").value()), "2024-03-01T00:30:00Z");
  for (const char* text :
       {"2023-02-29T00:00:00Z", "2024-01-01T00:00:00", "2024-01-01T25:00:00Z", "2024-01-01T00:00:00.Z"}) {
    EXPECT_FALSE(parse_time(text)) << text;
  }
}

TEST(Text, QuoteKeepsToOneValidLine) {
  EXPECT_EQ(quote("a\n\"ü\xff"), R"("a\x0a\"ü\xff")");
  EXPECT_EQ(quote("abcdef", 3), R"("abc...")");
}

TEST(Bytes, DigestsMatchPublishedVectors) {
  EXPECT_EQ(sha256_hex("abc"), "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad");
  // RFC 4231, test case 2.
  EXPECT_EQ(hmac_sha256_hex("Jefe", "what do ya want for nothing?"),
            "5bdcc146bf60754e6a042426089575c75a003f089d2739839dec58b964ec3843");
}

TEST(SortByKey, OrdersByKeyAndKeepsTheOrderOfEquals) {
  std::mt19937_64 random(1);
  for (const std::uint64_t mask : {0ULL, 0x30ULL, 0xC000'0000'0FFF'FF00ULL, ~0ULL}) {
    for (const std::size_t count : {0, 1, 3000}) {
      std::vector<std::pair<std::uint64_t, std::size_t>> items(count);
      for (std::size_t place = 0; place < count; ++place) items[place] = {random() & mask, place};
      const std::set expected(items.begin(), items.end());
      sort_by_key(items, [](const auto& item) { return item.first; });
      EXPECT_TRUE(std::ranges::equal(items, expected)) << mask << ", " << count;
    }
  }
}

TEST(CellSet, IsMadeFromBits) {
  // A container is a list up to 4096 members, and a bitmap beyond. The last one may be cut short.
  for (const CellIndex count : {0, 1, 4096, 4097, 65536}) {
    for (const CellIndex stride : {1, 3}) {
      std::vector<CellIndex> cells;
      std::vector<std::uint64_t> words(1);
      for (const CellIndex first : {0, 5 << 16}) {
        for (CellIndex i = 0; i < count; ++i) {
          const CellIndex cell = cells.emplace_back(first + i * stride);
          words.resize(cell / 64 + 1);
          words.back() |= std::uint64_t{1} << cell % 64;
        }
      }
      EXPECT_EQ(cells_from_bits(words).to_vector(), cells) << count << " by " << stride;
    }
  }
}

TEST(CellSet, AgreesWithAPlainSet) {
  std::mt19937 random(1);
  const auto draw = [&](std::uint32_t bound) { return static_cast<CellIndex>(random() % bound); };
  CellSet set;
  std::set<CellIndex> plain;
  for (int step = 0; step < 300; ++step) {
    const CellIndex first = draw(3) * 0x7FFFC000U + draw(9000);
    const CellIndex stride = 1 + draw(2);
    std::vector<CellIndex> cells(draw(5000));
    for (CellIndex i = 0; i < cells.size(); ++i) cells[i] = first + i * stride;
    // A part of the set itself meets the cases in which a result is one of its operands.
    if (draw(4) == 0) cells = set.to_vector(first, cells.size());
    std::vector<CellIndex> common;
    std::ranges::set_intersection(plain, cells, std::back_inserter(common));
    ASSERT_EQ((set & CellSet(cells)).to_vector(), common);
    ASSERT_EQ((CellSet(cells) & set).to_vector(), common);
    ASSERT_EQ(set.includes(CellSet(cells)), common == cells);
    ASSERT_EQ(set.intersects(CellSet(cells)), !common.empty());
    ASSERT_EQ(set == CellSet(cells), std::ranges::equal(plain, cells));
    ASSERT_TRUE(CellSet::union_of(std::array{set, CellSet{}, CellSet(cells)}) == (set | CellSet(cells)));
    std::vector many(40, CellSet(cells));
    many[draw(40)] = set;
    ASSERT_TRUE(CellSet::union_of(many) == (set | CellSet(cells)));
    if (draw(2) == 0) {
      set |= CellSet(cells);
      plain.insert(cells.begin(), cells.end());
    } else {
      set -= CellSet(cells);
      for (const auto cell : cells) plain.erase(cell);
    }
    ASSERT_EQ(set.to_vector(first), std::vector(plain.lower_bound(first), plain.end()));
    ASSERT_EQ(set.below(first).to_vector(), std::vector(plain.begin(), plain.lower_bound(first)));
    ASSERT_TRUE(CellSet::deserialize(set.serialize()) == set);
  }
}

TEST(CellSet, GivesItsRunsWhateverTheirLengthAndPlace) {
  for (const CellIndex length : {1U, 2U, 255U, 256U, 257U, 512U, 5000U, 70000U}) {
    for (const CellIndex gap : {1U, 300U, 65536U}) {
      std::vector<CellSet::Run> runs;
      std::vector<CellIndex> members;
      for (CellIndex first = 65400; runs.size() < 5; first += length + gap) {
        runs.push_back({first, first + length - 1});
        for (CellIndex cell = first; cell < first + length; ++cell) members.push_back(cell);
      }
      EXPECT_EQ(CellSet(members).runs(), runs) << length << " " << gap;
    }
  }
  EXPECT_EQ(CellSet{}.runs().size(), 0U);
  EXPECT_EQ(CellSet{UINT32_MAX}.runs(), (std::vector<CellSet::Run>{{UINT32_MAX, UINT32_MAX}}));
}

}  // namespace
}  // namespace cbc
