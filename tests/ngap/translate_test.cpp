#include "cbc/ngap/translate.hpp"

#include <gtest/gtest.h>

#include "cbc/ngap/codec.hpp"
#include "samples.hpp"

namespace cbc::ngap::test {
namespace {

using core::Procedure;
using Cells = std::vector<CellId>;

core::Request write_of(Payload payload) {
  return {.key = kKey,
          .areas = {kArea},
          .cells = {kCell},
          .payload = std::make_shared<Payload>(std::move(payload)),
          .repetition_period = Seconds{86400},
          .number_of_broadcasts = 3};
}

template <class Sent>
Sent sent_for(const core::Request& request) {
  return std::get<Sent>(decode(encode_request(request).value()).message.value());
}

per::RawPdu raw(const Message& message) {
  return per::split(encode(message).value(), per::Layout::ies_only).value();
}
Bytes octets(const per::RawPdu& pdu) { return per::join(pdu, per::Layout::ies_only).value(); }

template <class Report>
Report sole_report(const Message& message, std::optional<NodeId> sender = {}) {
  const auto reports = receive(encode(message).value(), sender).value();
  EXPECT_EQ(reports.size(), 1U);
  return std::get<Report>(reports.at(0));
}

void expect_dropped(const Bytes& bytes, std::string_view reason, NodeId sender = kGnb) {
  const auto reports = receive(bytes, sender);
  ASSERT_FALSE(reports) << reason;
  EXPECT_EQ(reports.error().code, "malformed_ngap");
  EXPECT_NE(reports.error().detail.find(reason), std::string::npos) << reports.error().detail;
}

TEST(Requests, AWriteCarriesItsPagesAndCoordinates) {
  const Page page{.octets = {0x41}, .length = 1};
  Bytes content(84);
  content[0] = content[83] = 1;
  content[1] = 0x41;
  const WriteReplaceRequest expected{kKey, Cells{kCell}, 86400, 3, {}, {}, 0x0F, content, true, {1, 2}};
  EXPECT_EQ(sent_for<WriteReplaceRequest>(write_of({.dcs = 0x0F, .pages = {page}, .coordinates = {1, 2}})),
            expected);
}

TEST(Requests, AnEtwsPrimaryNotificationIsNotConcurrent) {
  const WriteReplaceRequest expected{kKey, Cells{kCell}, 86400, 3, {{0x05, 0x00}}};
  EXPECT_EQ(sent_for<WriteReplaceRequest>(write_of({.warning_type = WarningType{2, true, false}})), expected);
}

TEST(Requests, OnlyOneForTheWholeNetworkLacksAWarningArea) {
  core::Request stop{Procedure::stop, kKey, {kArea}, {kCell}};
  EXPECT_EQ(sent_for<CancelRequest>(stop), (CancelRequest{kKey, Cells{kCell}}));
  stop.cells.clear();
  EXPECT_EQ(sent_for<CancelRequest>(stop), (CancelRequest{kKey, std::vector{kArea}}));
  stop.areas.clear();
  stop.stop_all = true;
  EXPECT_EQ(sent_for<CancelRequest>(stop), (CancelRequest{kKey, std::nullopt, true}));
}

TEST(Requests, WhatNgapCannotCarryIsRefused) {
  std::vector requests(5, write_of({.pages = {Page{}}}));
  ASSERT_TRUE(encode_request(requests[0]));
  requests[0].cells = {kEutraCell};
  requests[1].cells = {kCell, kEutraCell};
  requests[2].repetition_period = Seconds{131072};
  requests[3].payload = nullptr;
  requests[4] = write_of({.pages = std::vector<Page>(16)});
  for (const auto& request : requests) {
    const auto bytes = encode_request(request);
    EXPECT_EQ(bytes ? "" : bytes.error().code, "unencodable");
  }
}

TEST(Reports, AResponseGivesItsCellsInAnyForm) {
  const auto written = sole_report<core::Indication>(WriteReplaceResponse{kKey, {{kCell}}}, kGnb);
  EXPECT_EQ(written.procedure, Procedure::write);
  EXPECT_EQ(written.key, kKey);
  EXPECT_EQ(written.cells, Cells{kCell});
  EXPECT_TRUE(written.empty_nodes.empty());
  const auto stopped = sole_report<core::Indication>(CancelResponse{kKey, {.tais = {{kArea, {{kCell, 2}}}}}});
  EXPECT_EQ(stopped.procedure, Procedure::stop);
  EXPECT_EQ(stopped.cells, Cells{kCell});
}

TEST(Reports, AResponseWithoutAListMakesItsSenderAnEmptyNode) {
  EXPECT_EQ(sole_report<core::Indication>(WriteReplaceResponse{kKey}, kGnb).empty_nodes, std::vector{kGnb});
  EXPECT_EQ(sole_report<core::Indication>(CancelResponse{kKey}, kGnb).empty_nodes, std::vector{kGnb});
  EXPECT_TRUE(sole_report<core::Indication>(CancelResponse{kKey}).empty_nodes.empty());
}

TEST(Reports, RestartAndFailureNameTheirNodeAndCells) {
  const auto restart = sole_report<core::Restart>(RestartIndication{{kCell}, kGnb, {kArea}});
  EXPECT_EQ(restart.node, kGnb);
  EXPECT_EQ(restart.cells, Cells{kCell});
  EXPECT_EQ(restart.areas, std::vector{kArea});
  const auto failure = sole_report<core::Failure>(FailureIndication{{kCell}, kGnb});
  EXPECT_EQ(failure.node, kGnb);
  EXPECT_EQ(failure.cells, Cells{kCell});
}

TEST(Reports, DiagnosticsAndUnknownIesToNotifyComeBeforeTheIndication) {
  auto pdu = raw(WriteReplaceResponse{kKey, {{kCell}}, Diagnostics{.ies = {{Criticality::notify, 141}}}});
  pdu.ies.push_back({998, Criticality::ignore, {1}});
  pdu.ies.push_back({999, Criticality::notify, {1}});
  const auto reports = receive(octets(pdu), kGnb).value();
  ASSERT_EQ(reports.size(), 3U);
  EXPECT_EQ(std::get<core::ProtocolError>(reports[0]).detail,
            "ignored part of Write-Replace Warning Response for message 4371, serial 16400: IE 999 of "
            "criticality notify is unknown");
  EXPECT_TRUE(std::get<core::ProtocolError>(reports[1])
                  .detail.ends_with("Warning Area Coordinates (IE 141) not understood"));
  EXPECT_EQ(std::get<core::Indication>(reports[2]).cells, Cells{kCell});
}

TEST(Reports, AFaultyResponseIsDropped) {
  const auto good = raw(WriteReplaceResponse{kKey, {{kCell}}});
  std::vector pdus(7, good);
  pdus[0].ies[2].value.pop_back();
  expect_dropped(octets(pdus[0]),
                 "Broadcast Completed Area List (IE 13) of criticality ignore is unreadable");
  pdus[1].ies[2].value = from_hex("c003e7400100").value();
  expect_dropped(octets(pdus[1]), "its kind of area is of a later release");
  pdus[2].ies.erase(pdus[2].ies.begin() + 1);
  expect_dropped(octets(pdus[2]), "Serial Number (IE 95) of criticality reject is missing");
  pdus[3].ies.push_back(good.ies[2]);
  expect_dropped(octets(pdus[3]), "repeated");
  pdus[4].ies.push_back({999, Criticality::reject, {1}});
  expect_dropped(octets(pdus[4]), "IE 999 of criticality reject is unknown");
  pdus[5].header.procedure_code = 9;
  expect_dropped(octets(pdus[5]), "procedure 9 (successful outcome): not a warning message");
  pdus[6].ies.push_back({ie::criticality_diagnostics, Criticality::ignore, {0x23}});
  expect_dropped(octets(pdus[6]), "triggering message 3");
  expect_dropped({}, "transfer syntax error");
  expect_dropped(encode(CancelRequest{kKey}).value(), "only a CBCF sends it");
}

TEST(Reports, OnlyNrIsReportedOn) {
  const NodeId ng_enb{kEutraCell, 20};
  expect_dropped(encode(WriteReplaceResponse{kKey, {{kEutraCell}}}).value(), "E-UTRA");
  expect_dropped(encode(CancelResponse{kKey}).value(), "E-UTRA", ng_enb);
  expect_dropped(encode(RestartIndication{{kEutraCell}, kGnb, {kArea}}).value(), "E-UTRA");
  expect_dropped(encode(FailureIndication{{kCell}, ng_enb}).value(), "E-UTRA");
  auto pdu = raw(FailureIndication{{kCell}, kGnb});
  pdu.ies[1].value = from_hex("8062f210000000").value();
  expect_dropped(octets(pdu), "N3IWF");
}

}  // namespace
}  // namespace cbc::ngap::test
