// CBSP, SABP and BMC: what Wireshark reads of ours, and what we read of faulty messages.
#include <gtest/gtest.h>

#include "cbc/bmc/codec.hpp"
#include "cbc/cbsp/codec.hpp"
#include "cbc/sabp/codec.hpp"
#include "per/tshark.hpp"
#include "samples.hpp"

namespace cbc::stream::test {
namespace {

using Cases = std::vector<per::test::TsharkCase<Bytes>>;

Bytes octets(std::string hex) {
  std::erase(hex, ' ');
  return from_hex(hex).value();
}

TEST(Tshark, ReadsEveryCbspMessage) {
  Cases cases;
  for (const auto& [message, fields] : cbsp_samples())
    cases.push_back({cbsp::encode(message, cbsp::PeriodCoding::split).value(), fields});
  per::test::expect_tshark_reads_octets("-T 40000,48049", cases);
}

TEST(Tshark, ReadsEverySabpMessage) {
  Cases cases;
  for (const auto& [message, fields] : sabp_samples())
    cases.push_back({sabp::encode(message).value(), fields});
  per::test::expect_tshark_reads_octets("-T 40000,3452", cases);
}

TEST(Tshark, ReadsEveryBmcMessage) {
  Cases cases;
  for (const auto& [message, fields] : bmc_samples())
    cases.push_back({bmc::mirrored(bmc::encode(message).value()), fields});
  per::test::expect_tshark_reads_octets("-l 147", cases,
                                        R"x(-o 'uat:user_dlts:"User 0 (DLT=147)","bmc","0","","0",""')x");
}

TEST(Cbsp, ReadsWhatTsharkReadsInBothCodings) {
  for (const auto coding : {cbsp::PeriodCoding::plain, cbsp::PeriodCoding::split}) {
    for (const auto& [message, fields] : cbsp_samples()) {
      const Bytes bytes = cbsp::encode(message, coding).value();
      EXPECT_EQ(cbsp::frame_size(bytes), bytes.size());
      const auto decoded = cbsp::decode(bytes, coding);
      EXPECT_FALSE(decoded.fault) << decoded.fault->detail;
      EXPECT_TRUE(decoded.message == message) << to_string(message.type);
    }
  }
}

TEST(Cbsp, NamesTheFaultAndItsOctet) {
  using enum cbsp::Cause;
  const std::vector<std::tuple<std::string, cbsp::Cause, std::string>> cases{
      {"63 000000", unrecognised_message, "it is not part of CBSP"},
      {"17 000001", unrecognised_message, "its header does not fit its 4 octets"},
      {"15 000000", missing_mandatory_element, "Cause (IE 11) is missing"},
      {"15 000004 0b01 7f00", parameter_not_recognised, "IE 127 at octet 6 is unknown"},
      {"15 000004 0b01 0b02", parameter_value_invalid, "Cause (IE 11) at octet 6 is repeated"},
      {"13 000004 04 0001 03", parameter_value_invalid,
       "Cell List (IE 4) at octet 4 is unreadable: discriminator 3"},
      {"13 000005 04 0002 02 00", parameter_value_invalid, "Cell List (IE 4) at octet 4 is unreadable"},
      {"13 000004 04 ffff 06", parameter_value_invalid, "Cell List (IE 4) at octet 4 is unreadable"},
  };
  for (const auto& [hex, cause, detail] : cases) {
    const auto fault = cbsp::decode(octets(hex)).fault.value_or(cbsp::Fault{});
    EXPECT_EQ(fault.cause, cause) << hex;
    EXPECT_EQ(fault.detail.substr(0, detail.size()), detail);
  }
  EXPECT_EQ(cbsp::frame_size(octets("130000")), 0U);
  EXPECT_EQ(cbsp::frame_size(octets("47455420")).error().detail, "the octets 47455420 begin no CBSP message");
}

TEST(Cbsp, TheAnswerToTheMostCellsOfARequestFits64KiB) {
  cbsp::Message answer{.type = cbsp::MessageType::kill_complete, .message_id = 1, .old_serial = 1};
  answer.completed.resize(cbsp::kMaxCells, {{kPlmn, 23, 42}});
  EXPECT_LT(cbsp::encode(answer).value().size(), 65'000U);
  answer.completed.resize(7000, answer.completed.back());
  EXPECT_EQ(cbsp::encode(answer).error().code, "unencodable");
}

void expect_framed_and_read(const sabp::Message& message) {
  Bytes bytes = sabp::encode(message).value();
  const sabp::Decoded decoded = sabp::decode(bytes);
  EXPECT_EQ(sabp::describe(decoded.faults), "");
  EXPECT_TRUE(decoded.message == message) << "alternative " << message.index();
  const std::size_t size = bytes.size();
  bytes.resize(size + 9, 0xFF);
  EXPECT_EQ(sabp::frame_size(bytes), size);
  for (std::size_t cut = 0; cut < size; cut += 1 + cut / 50) {
    const std::size_t told = sabp::frame_size(ByteView(bytes).first(cut)).value();
    EXPECT_TRUE(told == 0 || told == size) << cut << " of " << size;
  }
}

TEST(Sabp, ReadsWhatTsharkReads) {
  for (const auto& sample : sabp_samples()) expect_framed_and_read(sample.message);
}

/// From 16 KiB on, a length comes in fragments.
TEST(Sabp, FramesListsOfEverySize) {
  for (const std::size_t count : {2338, 2339, 2340, 2341, 9362, 65535})
    expect_framed_and_read(sabp::Reset{std::vector(count, cell(Radio::umts, 1))});
  EXPECT_FALSE(sabp::encode(sabp::Reset{std::vector(65536, cell(Radio::umts, 1))}));
  EXPECT_EQ(sabp::frame_size(octets("47455420")).error().code, "bad_frame");
}

TEST(Bmc, ReadsWhatTsharkReadsAndNamesWhereAMessageIsCut) {
  for (const auto& [message, fields] : bmc_samples()) {
    const Bytes bytes = bmc::encode(message).value();
    EXPECT_TRUE(bmc::decode(bytes) == message);
    const auto cut = bmc::decode(ByteView(bytes).first(4));
    ASSERT_FALSE(cut);
    EXPECT_NE(cut.error().detail.find("octet"), std::string::npos) << cut.error().detail;
  }
}

}  // namespace
}  // namespace cbc::stream::test
