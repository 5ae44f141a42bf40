#include "cbc/sbcap/codec.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <random>

#include "cbc/sbcap/translate.hpp"
#include "vectors.hpp"

namespace cbc::sbcap::test {
namespace {

TEST(Vectors, EachDecodesToItsValues) {
  ASSERT_EQ(vectors().size(), 37);
  for (const auto& [name, message, unknown_ie, bytes] : vectors()) {
    const auto decoded = decode(bytes);
    EXPECT_TRUE(decoded.message == message) << name << decoded.syntax_error << describe(decoded.faults);
    std::vector<per::IeFault> faults;
    if (unknown_ie) faults.push_back({per::IeFault::Kind::unknown, 999, unknown_ie->criticality});
    EXPECT_EQ(decoded.faults, faults) << name;
  }
}

TEST(Vectors, EachEncodesToItsOctets) {
  for (const auto& [name, message, unknown_ie, bytes] : vectors()) {
    auto ours = encode(message).value();
    if (unknown_ie) {
      auto raw = per::split(ours).value();
      raw.ies.push_back(*unknown_ie);
      ours = per::join(raw).value();
    }
    EXPECT_TRUE(ours == bytes) << name;
  }
}

TEST(Codec, CarriesTheLargestListsOverSeveralPlmns) {
  StopIndication indication{kKey};
  for (std::uint32_t i = 0; i < kMaxListSize; ++i) {
    const Plmn plmn{static_cast<std::uint16_t>(i / 7 % 1000), static_cast<std::uint16_t>(i / 3 % 100),
                    static_cast<std::uint8_t>(2 + i / 5 % 2)};
    indication.cancelled.cells.push_back({{plmn, i * 4096ULL}, static_cast<std::uint16_t>(i)});
  }
  indication.empty_enbs.assign(kMaxEnbListSize, {kPlmn, 5, 18});
  indication.empty_enbs_among_extensions.assign(kMaxEnbListSize, {kPlmn, 6, 28});
  EXPECT_TRUE(decode(encode(indication).value()).message == Message(indication));
}

TEST(Codec, CarriesRunsOfCellsOverSeveralPlmns) {
  std::vector<CellId> cells;
  cells.reserve(kMaxListSize);
  for (std::uint32_t i = 0; i < kMaxListSize; ++i)
    cells.emplace_back(Plmn{262, static_cast<std::uint16_t>(i / 97 % 3 + i / 5 % 2)}, i * 4096ULL + i % 16);
  for (const Message& message :
       {Message(StopRequest{kKey, {}, cells}), Message(WriteReplaceIndication{kKey, {cells}})})
    EXPECT_TRUE(decode(encode(message).value()).message == message);
  cells[2] = {cells[1].plmn(), 1U << 28};
  EXPECT_FALSE(encode(StopRequest{kKey, {}, cells}));
}

TEST(Codec, SkipsTheExtensionOfACellWithinARun) {
  const StopRequest request{kKey, {}, std::vector<CellId>{{kPlmn, 1}, {kPlmn, 2}, {kPlmn, 3}, {kPlmn, 4}}};
  auto raw = per::split(encode(request).value()).value();
  // The second cell has an unknown extension of criticality ignore.
  std::ranges::find(raw.ies, ie::warning_area_list, &per::RawIe::id)->value = from_hex(
                                                                                  "00000300"
                                                                                  "62f21000000014"
                                                                                  "62f21000000020"
                                                                                  "000003e7400100"
                                                                                  "00"
                                                                                  "62f21000000030"
                                                                                  "62f21000000040")
                                                                                  .value();
  EXPECT_TRUE(decode(per::join(raw).value()).message == Message(request));
}

TEST(Codec, RefusesWhatATypeCannotHold) {
  const auto refusal = [](const Message& message) {
    const auto bytes = encode(message);
    return bytes ? "none" : bytes.error().detail;
  };
  const auto stop_in = [](CellId cell, std::size_t count = 1) {
    return StopRequest{.warning_area = std::vector(count, cell)};
  };
  EXPECT_EQ(refusal(stop_in({kPlmn, 1}, 65536)),
            "Warning Area List (IE 15): number of items 65536 is outside 1..65535");
  EXPECT_EQ(refusal(stop_in({kPlmn, 1}, 0)),
            "Warning Area List (IE 15): number of items 0 is outside 1..65535");
  EXPECT_EQ(refusal(stop_in({kPlmn, 1, Radio::nr})),
            "Warning Area List (IE 15): an identity is not one of LTE");
  EXPECT_EQ(refusal(stop_in({kPlmn, 1 << 28})), "Warning Area List (IE 15): an identity is not one of LTE");
  EXPECT_EQ(refusal(stop_in({{262, 100}, 1})), "Warning Area List (IE 15): a PLMN has too many digits");
  EXPECT_EQ(refusal(StopRequest{.omc_id = Bytes(21)}), "OMC ID (IE 19): length 21 is outside 1..20");
  EXPECT_EQ(refusal(WriteReplaceRequest{.repetition_period = 4097}),
            "Repetition Period (IE 10): value 4097 is outside 0..4096");
  EXPECT_EQ(refusal(WriteReplaceRequest{.enb = NodeId{kPlmn, 1, 22}}),
            "Global eNB ID (IE 28): 1 in 22 bits is no eNB id");
  EXPECT_EQ(refusal(FailureIndication{.enb = {kPlmn, 1}}),
            "Failed Cell List (IE 33): number of items 0 is outside 1..256");
}

TEST(Codec, SkipsExtensionsInsideIes) {
  auto raw = per::split(vector_named("indication_cells").bytes).value();
  raw.ies[2].value = from_hex(
                         "400001"
                         "7062f210003e8010"  // The item has iE-Extensions, its ECGI both kinds.
                         "000003e74001aa"
                         "0101bb"
                         "000003e84002cccc"
                         "0062f210003e8020")
                         .value();
  const auto decoded = decode(per::join(raw).value());
  EXPECT_TRUE(decoded.message == vector_named("indication_cells").message) << describe(decoded.faults);
  EXPECT_TRUE(decoded.usable());

  raw.ies[2].value[15] = 0;  // The criticality of the first extension.
  EXPECT_EQ(describe(decode(per::join(raw).value()).faults), "IE 999 of criticality reject is unknown");
}

TEST(Codec, NoPartOfAPduPassesForAWhole) {
  for (const auto& vector : vectors()) {
    const auto step = vector.bytes.size() / 200 + 1;
    for (std::size_t size = 0; size < vector.bytes.size(); size += step)
      ASSERT_NE(decode(ByteView(vector.bytes).first(size)).syntax_error, "") << vector.name << ' ' << size;
  }
}

void mutate(Bytes& bytes, std::mt19937& random) {
  const auto place = bytes.begin() + static_cast<std::ptrdiff_t>(random() % bytes.size());
  const auto octet = static_cast<std::uint8_t>(random());
  const auto how = random() % 8;
  if (how < 4) *place ^= static_cast<std::uint8_t>(1 << octet % 8);
  if (how == 4) *place = octet;
  if (how == 5) *place = 0xFF;
  if (how == 6) bytes.insert(place, octet);
  if (how == 7 && bytes.size() > 1) bytes.erase(place);
}

/// Half of the mutants keep a sound envelope, so that the damage reaches the IEs.
Bytes mutant_of(Bytes bytes, std::mt19937& random) {
  auto raw = per::split(bytes).value();
  const bool inside = random() % 2 == 0;
  auto& ies = raw.extensions.empty() || random() % 2 == 0 ? raw.ies : raw.extensions;
  auto& target = inside ? ies[random() % ies.size()].value : bytes;
  for (auto count = 1 + random() % 3; count > 0; --count) mutate(target, random);
  return inside ? per::join(raw).value() : bytes;
}

TEST(Codec, SurvivesMutants) {
  std::mt19937 random(29168);
  int usable = 0;
  int refused = 0;
  for (const auto& vector : vectors()) {
    for (int round = vector.bytes.size() < 1000 ? 1500 : 50; round > 0; --round) {
      const auto bytes = mutant_of(vector.bytes, random);
      const auto decoded = decode(bytes);
      ++(decoded.usable() ? usable : refused);
      if (decoded.usable()) {
        ASSERT_TRUE(decode(encode(*decoded.message).value()).message == decoded.message) << to_hex(bytes);
      }
      if (const auto reply = receive(bytes).reply) {
        ASSERT_FALSE(receive(encode(*reply).value()).reply) << to_hex(bytes);
      }
    }
  }
  EXPECT_GT(usable, 5000);
  EXPECT_GT(refused, 5000);
}

}  // namespace
}  // namespace cbc::sbcap::test
