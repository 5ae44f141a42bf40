#include <fmt/format.h>
#include <gtest/gtest.h>

#include "cbc/sbcap/codec.hpp"
#include "per/tshark.hpp"
#include "vectors.hpp"

namespace cbc::sbcap::test {
namespace {

using Case = per::test::TsharkCase<Message>;

constexpr CellId kCell{kPlmn, 0x1234567};
constexpr TrackingArea kArea{kPlmn, 770};

Case full_write() {
  auto request = std::get<WriteReplaceRequest>(vector_named("request_coordinates").message);
  request.tais = {kArea};
  request.warning_area = std::vector{kCell};
  request.extended_repetition_period = 86400;
  request.warning_type = {{0x03, 0x80}};
  request.security_information.emplace();
  request.omc_id = {0x0A, 0x0B};
  request.enb = NodeId{kPlmn, 0x12345};
  return {request,
          {{"sbc-ap.procedureCode", "0"},
           {"sbc-ap.id", "5,11,14,15,10,21,7,18,17,3,16,19,20,24,28,46"},
           {"sbc-ap.criticality", "0,0,0,0,1,0,0,0,1,1,1,1,1,0,1,1,1"},
           {"sbc-ap.Message_Identifier", "4371"},
           {"sbc-ap.Serial_Number", "4010"},
           {"e212.tai.mcc", "262"},
           {"e212.tai.mnc", "1"},
           {"sbc-ap.tAC", "770"},
           {"sbc-ap.cell_ID", "12345670"},
           {"sbc-ap.Repetition_Period", "60"},
           {"sbc-ap.Extended_Repetition_Period", "86400"},
           {"sbc-ap.Number_of_Broadcasts_Requested", "30"},
           {"sbc-ap.WarningType.value", "1"},
           {"sbc-ap.WarningMessageContents.nb_pages", "1"},
           {"sbc-ap.Omc_Id", "0a0b"},
           {"sbc-ap.macroENB_ID", "123450"},
           {"sbc-ap.Warning_Area_Coordinates", "3028c9f49e0e38e000a0"}}};
}

Case fragmented_stop() {
  std::vector<CellId> cells;
  std::vector<std::string> expected;
  for (std::uint32_t i = 0; i < 5000; ++i) {
    cells.emplace_back(kPlmn, i);
    expected.push_back(fmt::format("{:07x}0", i));
  }
  return {StopRequest{kKey, {kArea}, cells, {0x0C}, true, true},
          {{"sbc-ap.procedureCode", "1"},
           {"sbc-ap.id", "5,11,14,15,19,26,27"},
           {"sbc-ap.cell_ID", fmt::format("{}", fmt::join(expected, ","))},
           {"sbc-ap.Omc_Id", "0c"}}};
}

TEST(Tshark, ReadsEveryMessage) {
  const Diagnostics diagnostics{4,
                                per::MessageKind::initiating,
                                Criticality::ignore,
                                {{Criticality::notify, 25, per::TypeOfError::missing}}};
  const std::vector<NodeId> enbs{{kPlmn, 1, 20}, {kPlmn, 2, 28}, {kPlmn, 3, 18}, {kPlmn, 4, 21}};
  const std::vector<Case> cases{
      full_write(),
      fragmented_stop(),
      {WriteReplaceResponse{kKey, Cause::tracking_area_not_valid, {}, {kArea}},
       {{"sbc-ap.SBC_AP_PDU", "1"},
        {"sbc-ap.procedureCode", "0"},
        {"sbc-ap.Cause", "4"},
        {"sbc-ap.tAC", "770"}}},
      {StopResponse{kKey, Cause::parameter_not_recognised, Diagnostics{.ies = diagnostics.ies}},
       {{"sbc-ap.SBC_AP_PDU", "1"},
        {"sbc-ap.procedureCode", "1"},
        {"sbc-ap.Cause", "1"},
        {"sbc-ap.iE_ID", "25"}}},
      {WriteReplaceIndication{kKey, {{kCell}, {{kArea, {kCell}}}, {{{0xABCDEF}, {kCell}}}}},
       {{"sbc-ap.procedureCode", "3"},
        {"sbc-ap.cell_ID", "12345670,12345670,12345670"},
        {"sbc-ap.tAC", "770"},
        {"sbc-ap.emergencyAreaID", "abcdef"}}},
      {StopIndication{kKey, {{{kCell, 7}}, {{kArea, {{kCell, 8}}}}, {{{0xABCDEF}, {{kCell, 9}}}}}, enbs},
       {{"sbc-ap.procedureCode", "4"},
        {"sbc-ap.numberOfBroadcasts", "7,8,9"},
        {"sbc-ap.macroENB_ID", "000010"},
        {"sbc-ap.homeENB_ID", "00000020"},
        {"sbc-ap.short_macroENB_ID", "0000c0"},
        {"sbc-ap.long_macroENB_ID", "000020"}}},
      {RestartIndication{{kCell}, enbs[0], {kArea}, {{0x010203}}},
       {{"sbc-ap.procedureCode", "5"},
        {"sbc-ap.id", "30,28,31,32"},
        {"sbc-ap.tAC", "770"},
        {"sbc-ap.Emergency_Area_ID", "010203"}}},
      {FailureIndication{{kCell}, enbs[1]},
       {{"sbc-ap.procedureCode", "6"}, {"sbc-ap.cell_ID", "12345670"}, {"sbc-ap.homeENB_ID", "00000020"}}},
      {ErrorIndication{Cause::abstract_syntax_error_ignore_and_notify, diagnostics},
       {{"sbc-ap.procedureCode", "2,4"},
        {"sbc-ap.Cause", "17"},
        {"sbc-ap.triggeringMessage", "0"},
        {"sbc-ap.procedureCriticality", "1"},
        {"sbc-ap.iECriticality", "2"},
        {"sbc-ap.typeOfError", "1"}}},
      {StopRequest{.tais = {{{310, 410, 3}, 7}}}, {{"e212.tai.mcc", "310"}, {"e212.tai.mnc", "410"}}},
  };
  per::test::expect_tshark_reads("-S 29168,29168,24", cases);
}

}  // namespace
}  // namespace cbc::sbcap::test
