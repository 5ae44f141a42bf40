// What a BSC may answer that the simulator's never does.
#include "cbc/stream/session.hpp"

#include <gtest/gtest.h>

#include "cbc/cbsp/codec.hpp"
#include "cbc/cbsp/dialect.hpp"
#include "samples.hpp"

namespace cbc::stream::test {
namespace {

using cbsp::Cause;
using core::Procedure;
using Type = cbsp::MessageType;

constexpr MessageKey kOld{kKey.message_id, kKey.serial_number - 1};

Place place(std::uint16_t number) { return {kPlmn, 23, number}; }

std::vector<CellId> cells(std::initializer_list<std::uint16_t> numbers) {
  std::vector<CellId> all;
  for (const auto number : numbers) all.push_back(cell(Radio::gsm, number));
  return all;
}

core::Request request(Procedure procedure, MessageKey key, std::vector<CellId> cells) {
  return {.procedure = procedure,
          .key = key,
          .cells = std::move(cells),
          .payload = std::make_shared<const Payload>(Payload{1, std::vector<Page>(1)}),
          .repetition_period = Seconds{60},
          .number_of_broadcasts = 10};
}

class BscSession : public testing::Test {
 protected:
  void send(std::vector<core::Request> requests) {
    session_.send(std::move(requests), {});
    take();
  }

  void answer(const cbsp::Message& asked, std::vector<Place> done,
              std::vector<cbsp::FailedPlace> failed = {}) {
    const auto type = static_cast<Type>(static_cast<int>(asked.type) + (failed.empty() ? 1 : 2));
    const cbsp::Message message{.type = type,
                                .message_id = asked.message_id,
                                .new_serial = asked.new_serial,
                                .old_serial = asked.old_serial,
                                .failures = std::move(failed),
                                .cells = std::move(done),
                                .channel = asked.channel};
    session_.receive(cbsp::encode(message).value(), {});
    take();
  }

  template <class Report>
  std::vector<Report> reported() const {
    std::vector<Report> some;
    for (const core::Report& report : reports) {
      if (const auto* one = std::get_if<Report>(&report)) some.push_back(*one);
    }
    return some;
  }

  std::vector<cbsp::Message> sent;
  std::vector<core::Report> reports;

 private:
  void take() {
    Session::Output output = session_.take();
    for (const Bytes& message : output.messages) sent.push_back(cbsp::decode(message).message);
    std::ranges::move(output.reports, std::back_inserter(reports));
  }

  Session session_{{cbsp::make_dialect({}), kPlmn}};
};

TEST(Fit, KeepsHowLongABroadcastLasts) {
  const auto gsm = [](int seconds, std::uint16_t count, int pages = 1) {
    return fit(Seconds{seconds}, count, cbsp::kPeriodUnit, pages, 4095);
  };
  EXPECT_EQ(gsm(60, 60), (Repetition{32, 60}));
  EXPECT_EQ(gsm(1, 100), (Repetition{1, 54}));
  EXPECT_EQ(gsm(2, 100, 15), (Repetition{15, 8}));
  EXPECT_EQ(gsm(131071, 2), (Repetition{4095, 34}));
  EXPECT_EQ(gsm(131071, 65535), (Repetition{4095, 65535}));
  EXPECT_EQ(gsm(131071, 1), (Repetition{4095, 1}));
}

TEST_F(BscSession, AlreadyThereAndUnknownAreSuccess) {
  send({request(Procedure::write, kKey, cells({1, 2}))});
  answer(sent.at(0), {},
         {{place(1), Cause::message_reference_already_used}, {place(2), Cause::cell_memory_exceeded}});
  send({request(Procedure::stop, kKey, cells({1, 2}))});
  answer(sent.at(1), {place(1)}, {{place(2), Cause::message_reference_not_identified}});

  const auto told = reported<core::Indication>();
  EXPECT_EQ(told.at(0).cells, cells({1}));
  EXPECT_EQ(told.at(0).refusals.at(0).cause, "cell_memory_exceeded");
  EXPECT_EQ(told.at(0).refusals.at(0).cells, cells({2}));
  EXPECT_EQ(told.at(1).cells, cells({1, 2}));
  EXPECT_TRUE(told.at(1).refusals.empty());
}

TEST_F(BscSession, WhatIsThereBeforeAFirstWriteIsKilledEvenIfThatHasBeenRepeated) {
  core::Request first = request(Procedure::write, kKey, cells({1}));
  first.first = true;
  send({first});
  send({request(Procedure::write, kKey, cells({1}))});
  answer(sent.at(0), {}, {{place(1), Cause::message_reference_already_used}});

  ASSERT_EQ(sent.size(), 4U);
  EXPECT_EQ(std::pair(sent[2].type, sent[3].type), std::pair(Type::kill, Type::write_replace));
  EXPECT_TRUE(reports.empty());
}

TEST_F(BscSession, ClaimsNothingOfCellsThatTheAnswerLeavesOutOrCannotTellApart) {
  auto asked = cells({1, 2, 3});
  asked.push_back(Place{kPlmn, 24, 2}.identity(Radio::gsm).value());
  send({request(Procedure::write, kKey, asked)});
  answer(sent.at(0), {{.cell = 1}, {.cell = 2}, {.cell = 9}});

  EXPECT_EQ(reported<core::Indication>().at(0).cells, cells({1}));
  EXPECT_EQ(reported<core::ProtocolError>().size(), 1U);
}

TEST_F(BscSession, MatchesAnswersByTheirCells) {
  send({request(Procedure::write, kKey, cells({1})), request(Procedure::write, kKey, cells({2}))});
  answer(sent.at(1), {place(2)});
  answer(sent.at(0), {place(1)});

  EXPECT_EQ(reported<core::Indication>().at(0).cells, cells({2}));
  EXPECT_EQ(reported<core::Indication>().at(1).cells, cells({1}));
  EXPECT_TRUE(reported<core::ProtocolError>().empty());
}

TEST_F(BscSession, ReplacesInSharedCellsAndFallsBackWhereThatFails) {
  send({request(Procedure::stop, kOld, cells({1, 2, 3})), request(Procedure::write, kKey, cells({2, 3, 4}))});
  ASSERT_EQ(sent.size(), 3U);
  EXPECT_EQ(std::pair(sent[0].type, sent[0].cells), std::pair(Type::kill, std::vector{place(1)}));
  EXPECT_EQ(sent[1].old_serial, kOld.serial_number);
  EXPECT_EQ(sent[1].cells, (std::vector{place(2), place(3)}));
  EXPECT_FALSE(sent[2].old_serial);
  answer(sent[0], {place(1)});
  answer(sent[1], {place(2)}, {{place(3), Cause::message_reference_not_identified}});
  answer(sent[2], {place(4)});

  ASSERT_EQ(sent.size(), 5U);
  EXPECT_TRUE(reports.empty());
  EXPECT_EQ(std::pair(sent[3].type, sent[3].cells), std::pair(Type::kill, std::vector{place(3)}));
  answer(sent[3], {}, {{place(3), Cause::message_reference_not_identified}});
  answer(sent[4], {place(3)});
  EXPECT_EQ(reported<core::Indication>().at(0).cells, cells({1, 2, 3}));
  EXPECT_EQ(reported<core::Indication>().at(1).cells, cells({2, 3, 4}));
}

TEST_F(BscSession, EtwsIsOnAirOnlyWhereBothItsMessagesAre) {
  core::Request write = request(Procedure::write, {4352, 0x7000}, cells({1, 2}));
  write.payload = std::make_shared<const Payload>(Payload{1, std::vector<Page>(1), WarningType{}});
  send({write});
  ASSERT_EQ(sent.size(), 2U);
  EXPECT_EQ(sent[0].warning_period, Seconds{600});
  answer(sent[0], {place(1)}, {{place(2), Cause::cell_broadcast_not_supported}});
  EXPECT_TRUE(reports.empty());
  answer(sent[1], {place(1), place(2)});

  EXPECT_EQ(reported<core::Indication>().at(0).refusals.at(0).cells, cells({2}));
}

TEST_F(BscSession, SplitsWhatOneMessageCannotHold) {
  std::vector<CellId> many;
  for (std::uint16_t number = 0; number <= cbsp::kMaxCells; ++number)
    many.push_back(cell(Radio::gsm, number));
  send({request(Procedure::write, kKey, many)});
  ASSERT_EQ(sent.size(), 2U);
  for (const cbsp::Message& asked : std::vector(sent)) answer(asked, asked.cells);

  EXPECT_EQ(reported<core::Response>().size(), 1U);
  EXPECT_EQ(reported<core::Indication>().at(0).cells, many);
}

}  // namespace
}  // namespace cbc::stream::test
