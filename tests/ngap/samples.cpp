#include "samples.hpp"

#include <fmt/format.h>

#include "cbc/per/payload.hpp"

namespace cbc::ngap::test {
namespace {

using Samples = std::vector<Sample>;

constexpr const char* kCellText = "0x0000000912345679";
constexpr const char* kEutraCellText = "0x09234567";
constexpr const char* kAreaText = "8389377";
constexpr EmergencyArea kEmergencyArea{0xABCDEF};

Sample text_warning() {
  // "Flood", padded with carriage returns, in the GSM alphabet.
  Page page{.octets = {0x46, 0xF6, 0xFB, 0x4D, 0x6E, 0x34, 0x1A}, .length = 7};
  return {WriteReplaceRequest{.key = kKey,
                              .warning_area = std::vector{kCell},
                              .repetition_period = 131071,
                              .number_of_broadcasts = 65535,
                              .dcs = 1,
                              .content = per::content_of({page}),
                              .concurrent = true,
                              .coordinates = from_hex("3028c9f49e0e38e000a0").value()},
          {{"ngap.NGAP_PDU", "0"},
           {"ngap.procedureCode", "51"},
           {"ngap.id", "35,95,122,87,47,20,123,17,141"},
           {"ngap.criticality", "0,0,0,1,0,0,1,1,0,1"},
           {"ngap.MessageIdentifier", "4371"},
           {"ngap.SerialNumber", "4010"},
           {"e212.nrcgi.mcc", "262"},
           {"e212.nrcgi.mnc", "1"},
           {"ngap.NRCellIdentity", kCellText},
           {"ngap.RepetitionPeriod", "131071"},
           {"ngap.NumberOfBroadcastsRequested", "65535"},
           {"ngap.DataCodingScheme", "01"},
           {"ngap.WarningMessageContents.nb_pages", "1"},
           {"ngap.WarningMessageContents.decoded_page", "Flood\\r\\r\\r"},
           {"ngap.ConcurrentWarningMessageInd", "0"},
           {"ngap.WarningAreaCoordinates", "3028c9f49e0e38e000a0"}}};
}

Sample etws_warning() {
  WriteReplaceRequest request{.key = {4353, 0x3001},
                              .warning_area = std::vector{kArea, TrackingArea{{310, 410, 3}, 7, Radio::nr}},
                              .number_of_broadcasts = 1,
                              .warning_type = per::octets_of({.type = 1, .user_alert = true, .popup = true})};
  request.security_information.emplace().fill(0x55);
  return {request,
          {{"ngap.id", "35,95,122,87,47,125,124"},
           {"ngap.criticality", "0,0,0,1,0,0,1,1"},
           {"ngap.MessageIdentifier", "4353"},
           {"e212.5gstai.mcc", "262,310"},
           {"e212.5gstai.mnc", "1,410"},
           {"ngap.tAC", fmt::format("{},7", kAreaText)},
           {"ngap.RepetitionPeriod", "0"},
           {"ngap.WarningType.value", "1"},
           {"ngap.WarningType.emergency_user_alert", "1"},
           {"ngap.WarningType.popup", "1"},
           {"ngap.WarningSecurityInfo", std::string(100, '5')}}};
}

/// Above 16,383 octets, a value goes in fragments.
Sample fragmented_cancel() {
  std::vector<CellId> cells;
  std::vector<std::string> texts;
  for (std::uint64_t i = 0; i < 2100; ++i) {
    cells.emplace_back(kPlmn, i * 0x1F0'0001, Radio::nr);
    texts.push_back(fmt::format("0x{:016x}", i * 0x1F0'0001));
  }
  return {CancelRequest{kKey, cells, true},
          {{"ngap.NGAP_PDU", "0"},
           {"ngap.procedureCode", "32"},
           {"ngap.id", "35,95,122,14"},
           {"ngap.criticality", "0,0,0,1,0"},
           {"ngap.NRCellIdentity", fmt::format("{}", fmt::join(texts, ","))},
           {"ngap.CancelAllWarningMessages", "0"}}};
}

void add_requests(Samples& all) {
  all.insert(all.end(), {text_warning(), etws_warning(), fragmented_cancel()});
  for (const std::uint32_t period : {255, 256, 4096, 65535, 65536}) {
    all.push_back({WriteReplaceRequest{.key = kKey, .repetition_period = period},
                   {{"ngap.id", "35,95,87,47"}, {"ngap.RepetitionPeriod", std::to_string(period)}}});
  }
  all.push_back({WriteReplaceRequest{.key = kKey, .coordinates = Bytes(1024, 0x77)},
                 {{"ngap.WarningAreaCoordinates", std::string(2048, '7')}}});
  all.push_back({CancelRequest{kKey, std::vector{kEutraCell}}, {{"ngap.EUTRACellIdentity", kEutraCellText}}});
  all.push_back({CancelRequest{kKey, std::vector{kEmergencyArea}}, {{"ngap.EmergencyAreaID", "abcdef"}}});
}

template <class Cell>
AreaReport<Cell> report_in(std::size_t form, const std::vector<Cell>& cells) {
  if (form == 0) return {.cells = cells};
  if (form == 1) return {.tais = {{kArea, cells}, {kArea, {cells[0]}}}};
  return {.emergency_areas = {{kEmergencyArea, cells}, {{1}, {cells[0]}}}};
}

/// Both responses with that alternative of their area list.
void add_responses(Samples& all, std::size_t kind) {
  const bool is_nr = kind >= 3;
  const auto form = kind % 3;
  const CellId cell = is_nr ? kCell : kEutraCell;
  const std::vector<std::string> cell_texts(form == 0 ? 3 : 4, is_nr ? kCellText : kEutraCellText);
  const auto add = [&](Message message, decltype(Sample::fields) fields) {
    fields.insert({{"ngap.NGAP_PDU", "1"},
                   {"ngap.criticality", "0,0,0,1"},
                   {is_nr ? "ngap.NRCellIdentity" : "ngap.EUTRACellIdentity",
                    fmt::format("{}", fmt::join(cell_texts, ","))},
                   {"ngap.tAC", form == 1 ? fmt::format("{0},{0}", kAreaText) : ""},
                   {"ngap.emergencyAreaID", form == 2 ? "abcdef,000001" : ""}});
    all.push_back({std::move(message), std::move(fields)});
  };
  add(WriteReplaceResponse{kKey, report_in<CellId>(form, {cell, cell, cell})},
      {{"ngap.procedureCode", "51"},
       {"ngap.id", "35,95,13"},
       {"ngap.BroadcastCompletedAreaList", std::to_string(kind)}});
  add(CancelResponse{kKey, report_in<CancelledCell>(form, {{cell, 7}, {cell, 65535}, {cell, 258}})},
      {{"ngap.procedureCode", "32"},
       {"ngap.id", "35,95,12"},
       {"ngap.BroadcastCancelledAreaList", std::to_string(kind)},
       {"ngap.numberOfBroadcasts", form == 0 ? "7,65535,258" : "7,65535,258,7"}});
}

void add_empty_responses(Samples& all) {
  const Diagnostics diagnostics{32,
                                per::MessageKind::initiating,
                                Criticality::ignore,
                                {{Criticality::notify, 141, per::TypeOfError::missing}}};
  all.push_back({WriteReplaceResponse{kKey}, {{"ngap.NGAP_PDU", "1"}, {"ngap.id", "35,95"}}});
  all.push_back({WriteReplaceResponse{kKey, {}, Diagnostics{}},
                 {{"ngap.id", "35,95,19"}, {"ngap.criticality", "0,0,0,1"}}});
  all.push_back({CancelResponse{kKey, {}, diagnostics},
                 {{"ngap.procedureCode", "32,32"},
                  {"ngap.id", "35,95,19"},
                  {"ngap.criticality", "0,0,0,1"},
                  {"ngap.triggeringMessage", "0"},
                  {"ngap.procedureCriticality", "1"},
                  {"ngap.iECriticality", "2"},
                  {"ngap.iE_ID", "141"},
                  {"ngap.typeOfError", "1"}}});
}

void add_indications(Samples& all) {
  all.push_back({RestartIndication{{kCell}, kGnb, {kArea}, {kEmergencyArea}},
                 {{"ngap.NGAP_PDU", "0"},
                  {"ngap.procedureCode", "34"},
                  {"ngap.id", "16,27,104,23"},
                  {"ngap.criticality", "1,0,0,0,0"},
                  {"ngap.NRCellIdentity", kCellText},
                  {"ngap.gNB_ID", "912345"},
                  {"ngap.tAC", kAreaText},
                  {"ngap.EmergencyAreaID", "abcdef"}}});
  for (int bits = 22; bits <= 32; ++bits) {
    // All ones, and shown from the left in whole octets, so the text tells the length.
    const auto id = static_cast<std::uint32_t>((std::uint64_t{1} << bits) - 1);
    all.push_back({FailureIndication{{kCell}, {kPlmn, id, bits, Radio::nr}},
                   {{"ngap.procedureCode", "33"},
                    {"ngap.id", "81,27"},
                    {"ngap.criticality", "1,0,0"},
                    {"ngap.NRCellIdentity", kCellText},
                    {"ngap.gNB_ID", fmt::format("{:x}", id << (-bits & 7))}}});
  }
  all.push_back({RestartIndication{{kEutraCell}, {kPlmn, 1, 20}, {kArea}},
                 {{"ngap.EUTRACellIdentity", kEutraCellText}, {"ngap.macroNgENB_ID", "000010"}}});
  all.push_back({FailureIndication{{kEutraCell}, {kPlmn, 3, 18}},
                 {{"ngap.EUTRACellIdentity", kEutraCellText}, {"ngap.shortMacroNgENB_ID", "0000c0"}}});
  all.push_back({FailureIndication{{kEutraCell}, {kPlmn, 4, 21}}, {{"ngap.longMacroNgENB_ID", "000020"}}});
}

}  // namespace

std::vector<Sample> samples() {
  Samples all;
  add_requests(all);
  for (std::size_t kind = 0; kind < 6; ++kind) add_responses(all, kind);
  add_empty_responses(all);
  add_indications(all);
  return all;
}

}  // namespace cbc::ngap::test
