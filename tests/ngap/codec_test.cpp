#include "cbc/ngap/codec.hpp"

#include <gtest/gtest.h>

#include "per/tshark.hpp"
#include "samples.hpp"

namespace cbc::ngap::test {
namespace {

void expect_reads_back(const Message& message, MncOrder order = kMncOrder) {
  const Decoded decoded = decode(encode(message, order).value(), order);
  EXPECT_EQ(describe(decoded.faults), "");
  EXPECT_TRUE(decoded.message == message) << "alternative " << message.index();
}

std::string refusal_of(const Message& message) {
  const auto bytes = encode(message);
  return bytes ? "" : bytes.error().detail;
}

/// In runs of 1 to 7 of one PLMN.
std::vector<CellId> many_cells(std::size_t count) {
  std::vector<CellId> cells;
  cells.reserve(count);
  for (std::uint64_t i = 0; i < count; ++i)
    cells.emplace_back(i % 8 == 0 ? Plmn{310, 410, 3} : kPlmn, 0xF'FFFF'FFFF - i * 1'000'003, Radio::nr);
  return cells;
}

TEST(Tshark, ReadsEveryMessage) {
  std::vector<per::test::TsharkCase<Message>> cases;
  for (const auto& [message, fields] : samples()) cases.push_back({message, fields});
  per::test::expect_tshark_reads("-S 38412,38412,60", cases);
}

TEST(Codec, ReadsWhatTsharkReads) {
  for (const auto& sample : samples()) expect_reads_back(sample.message);
}

TEST(Codec, CarriesTheLargestListsOverSeveralPlmns) {
  const auto cells = many_cells(kMaxListSize);
  CancelResponse cancelled{kKey};
  for (const CellId cell : cells)
    cancelled.cancelled.cells.push_back({cell, static_cast<std::uint16_t>(cell.identity())});
  expect_reads_back(WriteReplaceRequest{.key = kKey, .warning_area = cells, .content = Bytes(9600, 1)});
  expect_reads_back(WriteReplaceResponse{kKey, {cells}}, MncOrder::ts_24008);
  expect_reads_back(cancelled);
  expect_reads_back(
      RestartIndication{many_cells(16384), kGnb, std::vector(2048, kArea), std::vector<EmergencyArea>(256)});
  expect_reads_back(FailureIndication{std::vector(256, kEutraCell), {kEutraCell, 20}});
}

TEST(Codec, NamesTheIeThatCannotHoldItsValue) {
  const std::vector<std::pair<Message, ie::Id>> cases{
      {WriteReplaceRequest{.repetition_period = 131072}, ie::repetition_period},
      {WriteReplaceRequest{.content = Bytes(9601)}, ie::warning_message_contents},
      {WriteReplaceRequest{.coordinates = Bytes(1025)}, ie::warning_area_coordinates},
      {CancelRequest{kKey, std::vector<CellId>{}}, ie::warning_area_list},
      {CancelRequest{kKey, std::vector(65536, kCell)}, ie::warning_area_list},
      {CancelRequest{kKey, std::vector{kCell, kCell, kEutraCell}}, ie::warning_area_list},
      {CancelRequest{kKey, std::vector{kEutraCell, kCell}}, ie::warning_area_list},
      {CancelRequest{kKey, std::vector{kCell, CellId{kPlmn, 1ULL << 36, Radio::nr}}}, ie::warning_area_list},
      {CancelRequest{kKey, std::vector{TrackingArea{kPlmn, 1}}}, ie::warning_area_list},
      {CancelRequest{kKey, std::vector{TrackingArea{kPlmn, 1 << 24, Radio::nr}}}, ie::warning_area_list},
      {WriteReplaceResponse{kKey, {{kCell}, {{kArea, {kCell}}}}}, ie::broadcast_completed_area_list},
      {CancelResponse{kKey, {}, Diagnostics{{}, per::MessageKind::outcome}}, ie::criticality_diagnostics},
      {RestartIndication{{kCell}, kGnb}, ie::tai_list_for_restart},
      {RestartIndication{{kCell}, kGnb, std::vector(2049, kArea)}, ie::tai_list_for_restart},
      {FailureIndication{{}, kGnb}, ie::pws_failed_cell_id_list},
      {FailureIndication{std::vector(16385, kCell), kGnb}, ie::pws_failed_cell_id_list},
      {FailureIndication{std::vector(257, kEutraCell), kGnb}, ie::pws_failed_cell_id_list},
      {FailureIndication{{kCell}, {kPlmn, 1, 21, Radio::nr}}, ie::global_ran_node_id},
      {FailureIndication{{kCell}, {kPlmn, 1, 33, Radio::nr}}, ie::global_ran_node_id},
      {FailureIndication{{kCell}, {kPlmn, 1 << 22, 22, Radio::nr}}, ie::global_ran_node_id},
      {FailureIndication{{kCell}, {kPlmn, 1, 28}}, ie::global_ran_node_id},
  };
  for (const auto& [message, id] : cases)
    EXPECT_TRUE(refusal_of(message).starts_with(describe_ie(id))) << id << ": " << refusal_of(message);
}

TEST(Codec, SkipsTheExtensionOfACellWithinARun) {
  const auto cell = [](std::uint64_t identity) { return CellId{kPlmn, identity, Radio::nr}; };
  const Message message = FailureIndication{{cell(1), cell(2), cell(3), cell(4)}, kGnb};
  auto pdu = per::split(encode(message).value(), per::Layout::ies_only).value();
  // The second cell has iE-Extensions, with IE 999 of criticality ignore.
  pdu.ies[0].value = from_hex(
                         "40000300"
                         "62f2100000000014"
                         "62f2100000000020"
                         "000003e740015a00"
                         "62f2100000000030"
                         "62f2100000000040")
                         .value();
  const Decoded decoded = decode(per::join(pdu, per::Layout::ies_only).value());
  EXPECT_TRUE(decoded.usable()) << describe(decoded.faults);
  EXPECT_TRUE(decoded.message == message);
}

TEST(Codec, NoPartOfAPduPassesForAWhole) {
  for (const auto& sample : samples()) {
    const Bytes bytes = encode(sample.message).value();
    for (std::size_t size = 0; size < bytes.size(); size += 1 + size / 100)
      ASSERT_NE(decode(ByteView(bytes).first(size)).syntax_error, "") << size;
  }
}

}  // namespace
}  // namespace cbc::ngap::test
