#include "cbc/sbcap/translate.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <functional>

#include "cbc/sbcap/codec.hpp"
#include "vectors.hpp"

namespace cbc::sbcap::test {
namespace {

using core::Procedure;
using core::Verdict;
using enum Criticality;
using enum per::TypeOfError;
using Cells = std::vector<CellId>;
using Nodes = std::vector<NodeId>;

Payload text_payload() {
  const auto& content = std::get<WriteReplaceRequest>(vector_named("request_cells").message).content;
  Page page{.length = content.back()};
  std::copy_n(content.begin() + 1, page.octets.size(), page.octets.begin());
  return {.dcs = 1, .pages = {page}};
}

core::Request write_of(Payload payload, int period, std::uint16_t count) {
  return {.key = kKey,
          .payload = std::make_shared<Payload>(std::move(payload)),
          .repetition_period = Seconds{period},
          .number_of_broadcasts = count};
}

core::Request in_one_cell(core::Request request) {
  request.areas = {{kPlmn, 1}};
  request.cells = {{kPlmn, 256001}};
  request.indications = true;
  return request;
}

void expect_octets(const core::Request& request, std::string_view name) {
  EXPECT_EQ(to_hex(encode_request(request).value()), to_hex(vector_named(name).bytes)) << name;
}

TEST(Request, WritesMatchTheVectors) {
  auto everywhere = write_of(text_payload(), 4095, 0);
  everywhere.key.message_id = 4370;
  expect_octets(everywhere, "request_whole_network");
  expect_octets(write_of(text_payload(), 4096, 1), "request_extended_period_smallest");
  expect_octets(write_of(text_payload(), 131071, 1), "request_extended_period_largest");

  auto reload = in_one_cell(write_of(text_payload(), 60, 30));
  reload.node = NodeId{kPlmn, 1000};
  expect_octets(reload, "request_reload_one_enb");

  auto fenced = text_payload();
  fenced.coordinates = from_hex("3028c9f49e0e38e000a0").value();
  expect_octets(in_one_cell(write_of(fenced, 60, 30)), "request_coordinates");
}

TEST(Request, EtwsHasAWarningTypeAndIsNotConcurrent) {
  auto payload = text_payload();
  payload.warning_type = WarningType{0};
  auto both = write_of(payload, 10, 6);
  both.key = {4352, 28688};
  both.indications = true;
  expect_octets(both, "request_etws_primary_and_secondary");

  const auto primary = encode_request(write_of({.warning_type = WarningType{1, false, false}}, 0, 1));
  const WriteReplaceRequest expected{.key = kKey, .number_of_broadcasts = 1, .warning_type = {{0x02, 0x00}}};
  EXPECT_TRUE(decode(primary.value()).message == Message(expected));
}

TEST(Request, StopsMatchTheVectors) {
  expect_octets(in_one_cell({Procedure::stop, kKey}), "stop_request_cells");
  expect_octets({.procedure = Procedure::stop, .key = kKey, .stop_all = true}, "stop_request_all");
}

TEST(Request, NothingIsCutToFit) {
  EXPECT_FALSE(encode_request(write_of(text_payload(), 131072, 1)));
  EXPECT_FALSE(encode_request(write_of(text_payload(), -1, 1)));
  EXPECT_FALSE(encode_request(write_of({.pages = std::vector<Page>(16)}, 60, 1)));
  EXPECT_FALSE(encode_request(write_of({}, 60, 1)));
  EXPECT_FALSE(encode_request({}));
}

/// The only report of a faultless PDU.
template <class Report>
Report sole(ByteView bytes) {
  const auto received = receive(bytes);
  EXPECT_FALSE(received.reply);
  EXPECT_EQ(received.reports.size(), 1);
  return std::get<Report>(received.reports.at(0));
}

const Bytes& octets(std::string_view name) { return vector_named(name).bytes; }

TEST(Receive, TheCauseDecidesTheVerdict) {
  const std::string_view verdicts = "arrrurrttttrtrrtrrrt";  // Their initials, by cause.
  for (std::size_t cause = 0; cause < verdicts.size(); ++cause) {
    const auto response = sole<core::Response>(encode(StopResponse{kKey, static_cast<Cause>(cause)}).value());
    EXPECT_EQ("autr"[static_cast<int>(response.verdict)], verdicts[cause]) << response.cause;
    EXPECT_EQ(response.procedure, Procedure::stop);
    EXPECT_EQ(response.key, kKey);
  }
  EXPECT_EQ(to_string(Cause{18}), "abstract_syntax_error_falsely_constructed_message");
  EXPECT_EQ(to_string(Cause{19}), "cause_19");

  const auto partly = sole<core::Response>(octets("response_unknown_tais"));
  EXPECT_EQ(partly.procedure, Procedure::write);
  EXPECT_EQ(partly.cause, "message_accepted");
  EXPECT_EQ(partly.unknown_areas, (std::vector<TrackingArea>{{kPlmn, 9}, {kPlmn, 10}}));
}

TEST(Receive, IndicationsGiveTheirCellsInEveryForm) {
  const auto cells = [](std::string_view name) { return sole<core::Indication>(octets(name)).cells; };
  EXPECT_EQ(cells("indication_cells"), (Cells{{kPlmn, 256001}, {kPlmn, 256002}}));
  EXPECT_EQ(cells("indication_cells_by_tai"), (Cells{{kPlmn, 256001}, {kPlmn, 256002}, {kPlmn, 256257}}));
  for (const auto* name :
       {"indication_cells_by_emergency_area", "stop_indication_by_tai", "indication_unknown_ie_ignore"})
    EXPECT_EQ(cells(name), (Cells{{kPlmn, 256001}})) << name;

  const auto restart = sole<core::Restart>(octets("restart_indication"));
  EXPECT_EQ(restart.node, NodeId(kPlmn, 1000));
  EXPECT_EQ(restart.cells, (Cells{{kPlmn, 256001}, {kPlmn, 256002}}));
  EXPECT_EQ(restart.areas, (std::vector<TrackingArea>{{kPlmn, 1}}));
  const auto failure = sole<core::Failure>(octets("failure_indication"));
  EXPECT_EQ(failure.node, NodeId(kPlmn, 1000));
  EXPECT_EQ(failure.cells, (Cells{{kPlmn, 256002}}));
}

TEST(MncOrder, AppliesBothWays) {
  const TrackingArea area{{310, 412, 3}, 7};
  for (const auto& [order, hex] :
       {std::pair{MncOrder::ts_24008, "1320140007"}, {MncOrder::ts_36413, "1340210007"}}) {
    auto write = write_of(text_payload(), 60, 1);
    write.areas = {area};
    for (const auto& request : {write, core::Request{Procedure::stop, kKey, {area}}})
      EXPECT_NE(to_hex(encode_request(request, order).value()).find(hex), std::string::npos);
    const auto received = receive(encode(StopResponse{.unknown_tais = {area}}, order).value(), order);
    EXPECT_EQ(std::get<core::Response>(received.reports.at(0)).unknown_areas, write.areas);
  }
}

TEST(Receive, EmptyAreasCountInEitherContainer) {
  const Nodes both{{kPlmn, 1}, {kPlmn, 2, 28}};
  const auto write =
      sole<core::Indication>(encode(WriteReplaceIndication{kKey, {}, {both[0]}, {both[1]}}).value());
  EXPECT_EQ(write.procedure, Procedure::write);
  EXPECT_EQ(write.empty_nodes, both);
  const auto stop = sole<core::Indication>(encode(StopIndication{kKey, {}, {both[0]}, {both[1]}}).value());
  EXPECT_EQ(stop.procedure, Procedure::stop);
  EXPECT_EQ(stop.empty_nodes, both);
}

using Change = std::function<void(per::RawPdu&)>;

Received receive_changed(std::string_view name, const Change& change) {
  auto raw = per::split(octets(name)).value();
  change(raw);
  return receive(per::join(raw).value());
}

Change garble(std::size_t index) {
  return [index](per::RawPdu& raw) { raw.ies.at(index).value = {0xFF, 0xFF, 0xFF}; };
}
Change add_unknown(Criticality criticality) {
  return [criticality](per::RawPdu& raw) { raw.ies.push_back({999, criticality, {1}}); };
}
void drop_third(per::RawPdu& raw) { raw.ies.erase(raw.ies.begin() + 2); }
void drop_second(per::RawPdu& raw) { raw.ies.erase(raw.ies.begin() + 1); }
void swap_first_two(per::RawPdu& raw) { std::swap(raw.ies[0], raw.ies[1]); }
void repeat_last(per::RawPdu& raw) { raw.ies.push_back(raw.ies.back()); }

std::string complaint(const Received& received) {
  return std::get<core::ProtocolError>(received.reports.at(0)).detail;
}

void expect_dropped(const Received& received, int cause, const std::vector<per::IeDiagnostic>& ies) {
  EXPECT_EQ(received.reports.size(), 1);
  EXPECT_TRUE(complaint(received).starts_with("dropped")) << complaint(received);
  EXPECT_EQ(static_cast<int>(received.reply.value().cause.value()), cause) << complaint(received);
  EXPECT_EQ(received.reply->diagnostics.value().ies, ies) << complaint(received);
}

TEST(Errors, Error1And2ARefusalNamesTheIe) {
  const auto response = sole<core::Response>(octets("response_diagnostics"));
  EXPECT_EQ(response.verdict, Verdict::refused);
  EXPECT_EQ(response.cause, "parameter_not_recognised");
  EXPECT_EQ(response.diagnostics, "Concurrent Warning Message Indicator (IE 20) not understood");
}

TEST(Errors, Error3To5And8AnUnreadableIeOfCriticalityRejectDropsTheIndication) {
  for (const auto* name :
       {"indication_cells", "stop_indication", "failure_indication", "restart_indication"}) {
    const auto raw = per::split(octets(name)).value();
    for (std::size_t i = 0; i < raw.ies.size(); ++i) {
      if (raw.ies[i].criticality != reject) continue;
      const auto received = receive_changed(name, garble(i));
      expect_dropped(received, 1, {{reject, raw.ies[i].id, not_understood}});
      EXPECT_EQ(received.reply->diagnostics->procedure_code, raw.header.procedure_code);
    }
  }
}

TEST(Errors, Error6AnUnreadableListOfUnknownAreasIsIgnored) {
  const auto received = receive_changed("response_unknown_tais", garble(3));
  EXPECT_FALSE(received.reply);
  EXPECT_EQ(
      complaint(received),
      "ignored part of Write-Replace Warning Response for message 4371, serial 16400: Unknown Tracking "
      "Area List (IE 22) of criticality ignore is unreadable: number of items 65536 is outside 1..65535");
  const auto& response = std::get<core::Response>(received.reports.at(1));
  EXPECT_EQ(response.verdict, Verdict::accepted);
  EXPECT_TRUE(response.unknown_areas.empty());
}

TEST(Errors, Error9AnUnreadableEmptyAreaListIsIgnored) {
  const auto received = receive_changed("stop_indication", [](auto& raw) { raw.ies[3].value[2] = 0xAB; });
  EXPECT_FALSE(received.reply);
  EXPECT_TRUE(
      complaint(received).ends_with("(IE 29) of criticality ignore is unreadable: abf210 is no PLMN"));
  const auto& indication = std::get<core::Indication>(received.reports.at(1));
  EXPECT_EQ(indication.cells.size(), 2);
  EXPECT_TRUE(indication.empty_nodes.empty());
}

TEST(Errors, UnknownAndMissingIesGiveTheIndependentEncodersErrorIndication) {
  const auto received = receive_changed("indication_unknown_ie_reject", drop_second);
  auto expected = std::get<ErrorIndication>(vector_named("error_indication").message);
  std::ranges::reverse(expected.diagnostics->ies);
  EXPECT_EQ(received.reports.size(), 1);
  EXPECT_TRUE(received.reply == expected);
}

TEST(Errors, MisorderedOrRepeatedIesDropTheIndication) {
  expect_dropped(receive_changed("indication_cells", swap_first_two), 18, {{reject, 11, not_understood}});
  expect_dropped(receive_changed("indication_cells", repeat_last), 18, {{reject, 23, not_understood}});
  expect_dropped(receive_changed("stop_indication", repeat_last), 18, {});
}

TEST(Errors, AMandatoryIeCannotBeIgnored) {
  const auto received =
      receive_changed("indication_cells", [](auto& raw) { raw.ies[1] = {11, ignore, {1}}; });
  expect_dropped(received, 16, {{reject, 11, missing}});
}

TEST(Errors, NotifyIsAnsweredAndTheRestCounts) {
  for (const auto* name : {"indication_cells", "response_accepted"}) {
    const auto received = receive_changed(name, add_unknown(notify));
    EXPECT_EQ(received.reply.value().cause, Cause::abstract_syntax_error_ignore_and_notify);
    ASSERT_EQ(received.reports.size(), 2);
    EXPECT_EQ(received.reports[1].index(), receive(octets(name)).reports.at(0).index());
  }
}

TEST(Errors, AFaultyResponseFailsTheProcedureInSilence) {
  for (const auto& change :
       std::vector<Change>{garble(2), add_unknown(reject), drop_third, swap_first_two, repeat_last}) {
    const auto received = receive_changed("stop_response", change);
    EXPECT_FALSE(received.reply) << complaint(received);
    const auto& response = std::get<core::Response>(received.reports.at(1));
    EXPECT_EQ(response.procedure, Procedure::stop);
    EXPECT_EQ(response.key, kKey);
    EXPECT_EQ(response.verdict, Verdict::try_again);
  }
  const auto keyless = receive_changed("response_accepted", garble(1));
  EXPECT_FALSE(keyless.reply);
  EXPECT_EQ(keyless.reports.size(), 1) << complaint(keyless);
}

TEST(Errors, AnUnknownProcedureGoesByItsCriticality) {
  const auto unknown = [](Criticality criticality) {
    return receive_changed("indication_cells", [=](auto& raw) { raw.header = {{}, 77, criticality}; });
  };
  expect_dropped(unknown(reject), 16, {});
  expect_dropped(unknown(notify), 17, {});
  EXPECT_FALSE(unknown(ignore).reply);
  EXPECT_TRUE(unknown(ignore).reports.empty());
}

TEST(Errors, GarbageIsATransferSyntaxError) {
  for (const std::string_view text : {"", "GET / HTTP/1.1", "\xFF\xFF\xFF\xFF"}) {
    const auto received = receive(Bytes(text.begin(), text.end()));
    EXPECT_EQ(encode(received.reply.value()).value(), octets("error_indication_transfer_syntax"));
    EXPECT_NE(complaint(received).find("transfer syntax error in the PDU"), std::string::npos);
  }
}

TEST(Errors, ARequestIsALogicalError) {
  expect_dropped(receive(octets("request_cells")), 15, {});
  expect_dropped(receive(octets("stop_request_all")), 15, {});
}

TEST(Errors, AnErrorIndicationIsReportedAndNeverAnswered) {
  EXPECT_EQ(
      sole<core::ProtocolError>(octets("error_indication")).detail,
      "the peer sent an Error Indication with cause abstract_syntax_error_reject, in Write-Replace Warning "
      "Indication: IE 999 not understood; Serial Number (IE 11) missing");
  sole<core::ProtocolError>(ByteView(octets("error_indication")).first(9));
  for (const auto& change : std::vector<Change>{add_unknown(reject), add_unknown(notify), swap_first_two})
    EXPECT_FALSE(receive_changed("error_indication", change).reply);
}

}  // namespace
}  // namespace cbc::sbcap::test
