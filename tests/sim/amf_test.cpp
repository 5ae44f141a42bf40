#include <gtest/gtest.h>

#include "cbc/sim/network.hpp"

namespace cbc::sim::nr_test {
namespace {

using namespace std::chrono_literals;
using namf::InformationClass;
using CellIds = std::vector<CellId>;
using NodeIds = std::vector<NodeId>;

constexpr Plmn kHome{1, 1, 2};
constexpr MessageKey kKey{4371, 0x4010};
constexpr TrackingArea kArea{kHome, 0xABCDEF, Radio::nr};
constexpr CellId kLte{kHome, 257};
/// It has the number of the LTE cell.
constexpr CellId kNear{kHome, 257, Radio::nr};
constexpr CellId kFar{kHome, 0xFFFFFFFFF, Radio::nr};
constexpr NodeId kNearGnb{kNear, 22};
constexpr NodeId kFarGnb{kFar, 32};

/// One page that reads "A".
Bytes one_page() {
  Bytes octets(84);
  octets[0] = 1;
  octets[2] = 'A';
  octets[83] = 2;
  return octets;
}

ngap::WriteReplaceRequest warning(CellIds cells) {
  return {.key = kKey,
          .warning_area = std::move(cells),
          .repetition_period = 60,
          .dcs = 0x48,
          .content = one_page(),
          .concurrent = true};
}

namf::TransferRequest transfer_of(const ngap::Message& pdu) {
  return {.pws = {.message_identifier = kKey.message_id,
                  .serial_number = kKey.serial_number,
                  .ngap_message_type = static_cast<std::uint8_t>(ngap::procedure_code(pdu)),
                  .ngap = ngap::encode(pdu).value(),
                  .send_ran_response = true}};
}

template <class Pdu>
Pdu pdu_in(const AmfAnswer& answer) {
  return std::get<Pdu>(ngap::decode(std::get<namf::Notification>(answer).pws.ngap).message.value());
}

namf::PwsResponseData data_in(const AmfAnswer& answer) {
  const namf::Body& body = std::get<AmfReply>(answer).body;
  return namf::read_transfer_response(body.content_type, body.data).value().pws.value();
}

/// An eNB under an MME and two gNBs under an AMF, with one cell each. The handset is on LTE.
class MixedSim : public testing::Test {
 protected:
  MixedSim() { ran.add_handset({"phone", kLte}, now); }

  std::vector<AmfAnswer> send(const namf::TransferRequest& transfer) {
    amf.receive(7, transfer, now);
    return amf.take_due(now);
  }
  CellIds on_air() { return ran.topology().identities(ran.on_air(kKey)); }
  void move_to(CellId cell) { ran.move_handset(0, ran.topology().find(cell).value(), now); }

  SteadyTime now{1h};
  Network network{
      Topology::create({{kLte, {kHome, 1}, {kLte, 20}}, {kNear, kArea, kNearGnb}, {kFar, kArea, kFarGnb}})
          .value(),
      {{"mme"}, {.name = "amf", .mnc_order = ngap::kMncOrder, .radio = Radio::nr}}};
  Ran& ran = network.ran();
  Amf& amf = network.amfs().front();
  const Handset& phone() { return ran.handsets().front(); }
};

TEST_F(MixedSim, AnAmfAnswersAndThenPassesOnWhatItsGnbsSay) {
  amf.subscribe({InformationClass::pws_bcal});
  auto answers = send(transfer_of(warning({kFar})));
  ASSERT_EQ(answers.size(), 2U);
  EXPECT_EQ(data_in(answers[0]), (namf::PwsResponseData{51, kKey.message_id, kKey.serial_number}));
  EXPECT_EQ(pdu_in<ngap::WriteReplaceResponse>(answers[1]).completed.cells, CellIds{kFar});
  EXPECT_EQ(std::get<namf::Notification>(answers[1]).pws.bc_empty_area_list, NodeIds{kNearGnb});
  EXPECT_EQ(on_air(), CellIds{kFar});

  now += 61s;
  answers = send(transfer_of(ngap::CancelRequest{kKey}));
  EXPECT_EQ(pdu_in<ngap::CancelResponse>(answers.at(1)).cancelled.cells,
            (std::vector<ngap::CancelledCell>{{kFar, 2}}));
  EXPECT_EQ(on_air(), CellIds{});
}

TEST_F(MixedSim, AnAmfThatDoesNotAggregateNamesEachGnb) {
  amf.set_traits({.aggregates = false});
  const auto answers = send(transfer_of(warning({kFar})));
  ASSERT_EQ(answers.size(), 3U);
  EXPECT_EQ(std::get<namf::Notification>(answers[1]).ran_node_id, kFarGnb);
  EXPECT_EQ(std::get<namf::Notification>(answers[2]).ran_node_id, kNearGnb);
  EXPECT_EQ(pdu_in<ngap::WriteReplaceResponse>(answers[2]), ngap::WriteReplaceResponse{kKey});
}

TEST_F(MixedSim, AnAmfRoutesByNodeAreaAndRadio) {
  ngap::WriteReplaceRequest everywhere = warning({});
  everywhere.warning_area.reset();
  auto transfer = transfer_of(everywhere);
  transfer.rat_selector = Radio::lte;
  send(transfer);
  transfer.rat_selector = Radio::nr;
  transfer.tai_list = {{kHome, 1, Radio::nr}};
  EXPECT_EQ(data_in(send(transfer).at(0)).unknown_tai_list, transfer.tai_list);
  EXPECT_EQ(on_air(), CellIds{});

  transfer.tai_list = {kArea};
  transfer.global_ran_node_list = {kNearGnb};
  send(transfer);
  EXPECT_EQ(on_air(), CellIds{kNear});
  send(transfer_of(everywhere));
  EXPECT_EQ(on_air(), (CellIds{kNear, kFar}));
}

TEST_F(MixedSim, AnAmfSaysWhenTheSenderHasNoSubscription) {
  auto transfer = transfer_of(warning({kFar}));
  transfer.pws.nf_id = "ours";
  amf.subscribe({InformationClass::pws_rf, "", "ours"});
  amf.subscribe({InformationClass::pws_bcal, "", "theirs"});
  EXPECT_TRUE(data_in(send(transfer).at(0)).subscription_missing);
  amf.subscribe({InformationClass::pws_bcal, "", "ours"});
  EXPECT_FALSE(data_in(send(transfer).at(0)).subscription_missing);
  amf.forget_subscriptions();
  EXPECT_TRUE(data_in(send(transfer).at(0)).subscription_missing);
}

TEST_F(MixedSim, AFaultyTransferIsRefusedAndNotCarriedOut) {
  std::vector<namf::TransferRequest> faulty(4, transfer_of(warning({kFar})));
  faulty[0].pws.ngap.resize(9);
  faulty[1].pws.ngap_message_type = 32;
  ++faulty[2].pws.serial_number;
  faulty[3] = transfer_of(ngap::WriteReplaceResponse{kKey});
  const std::array members{"ngapData", "ngapMessageType", "serialNumber", "not a request"};
  for (std::size_t index = 0; index < faulty.size(); ++index) {
    const auto reply = std::get<AmfReply>(send(faulty[index]).at(0));
    EXPECT_EQ(reply.status, 400);
    EXPECT_NE(reply.body.data.find(members.at(index)), std::string::npos) << reply.body.data;
  }
  EXPECT_EQ(on_air(), CellIds{});
}

TEST_F(MixedSim, EachPeerTellsOfItsOwnRadiosOutages) {
  network.fail(ran.topology().select(CellIds{kFar}), now);
  network.restart(ran.topology().select(CellIds{kFar}), now);
  const auto told = amf.take_due(now);
  ASSERT_EQ(told.size(), 2U);
  EXPECT_EQ(pdu_in<ngap::FailureIndication>(told[0]), (ngap::FailureIndication{{kFar}, kFarGnb}));
  EXPECT_EQ(pdu_in<ngap::RestartIndication>(told[1]), (ngap::RestartIndication{{kFar}, kFarGnb, {kArea}}));
  EXPECT_TRUE(network.mmes().front().take_due(now).empty());
}

TEST_F(MixedSim, AHandsetThatMovesFromLteToNrDisplaysOnce) {
  network.mmes().front().receive(
      1,
      sbcap::WriteReplaceRequest{
          .key = kKey, .repetition_period = 60, .dcs = 0x48, .content = one_page(), .concurrent = true},
      now);
  EXPECT_EQ(on_air(), CellIds{kLte});
  send(transfer_of(warning({kNear})));
  move_to(kNear);
  ran.advance(now + 61s);
  ASSERT_EQ(phone().receptions().size(), 1U);
  const Reception& shown = phone().receptions().front();
  EXPECT_EQ(shown.text.body, "A");
  EXPECT_EQ(shown.cell, kLte);
  EXPECT_EQ(shown.duplicates, 1U);
}

}  // namespace
}  // namespace cbc::sim::nr_test
