#include "cbc/link/turns.hpp"

#include <gtest/gtest.h>

#include <sstream>

namespace cbc::link {
namespace {

/// A word is a request: write, ETWS write, stop or stop-all (`a`), in capitals if long, and its serial.
core::Request request_named(const std::string& word) {
  const auto kind = static_cast<char>(std::tolower(word[0]));
  core::Request request{.procedure = core::Procedure::stop,
                        .key = {4371, static_cast<std::uint16_t>(word[1])},
                        .stop_all = kind == 'a'};
  request.cells.resize(kind == word[0] ? 1 : 5000);
  if (kind != 'w' && kind != 'e') return request;
  request.procedure = core::Procedure::write;
  static const auto plain = std::make_shared<const Payload>();
  static const auto etws = std::make_shared<const Payload>(Payload{.warning_type = WarningType{}});
  request.payload = kind == 'e' ? etws : plain;
  return request;
}

std::string order_of(const std::string& words) {
  io::Loop loop;
  std::string order;
  Turns turns(loop, [&](const core::Request& request) {
    const char write = request.payload && request.payload->warning_type ? 'e' : 'w';
    const char kind = request.stop_all ? 'a' : request.payload ? write : 's';
    if (!order.empty()) order += ' ';
    order += request.cells.size() > 1 ? static_cast<char>(std::toupper(kind)) : kind;
    order += static_cast<char>(request.key.serial_number);
  });
  std::istringstream stream(words);
  for (std::string word; stream >> word;) turns.send(request_named(word));
  EXPECT_TRUE(loop.run_until([&] { return turns.octets() == 0; }, Millis{30'000}));
  return order;
}

TEST(Turns, LetEtwsStopsAndShortRequestsPass) {
  EXPECT_EQ(order_of("W1 S2 E3 e4"), "E3 e4 S2 W1");
  EXPECT_EQ(order_of("W1 W2 w3 s4"), "w3 s4 W1 W2");
  EXPECT_EQ(order_of("W1 S2 S3 W4"), "S2 S3 W1 W4");
  EXPECT_EQ(order_of("W1 s1 e2"), "e2 W1 s1");
}

TEST(Turns, KeepTheOrderWhereItMatters) {
  for (const char* words : {"W1 s1", "S1 w1", "W1 a0 e2", "W1 a0 s2", "E1 w2", "E1 e2", "E1 S2"})
    EXPECT_EQ(order_of(words), words);
  EXPECT_EQ(order_of("W1 S1 w2"), "W1 w2 S1") << "the new text comes after the old one";
}

TEST(Turns, DropARetryUnlessItsRequestIsUndone) {
  EXPECT_EQ(order_of("W1 W2 W1 W2"), "W1 W2");
  EXPECT_EQ(order_of("W1 S1 W1"), "W1 S1 W1");
}

}  // namespace
}  // namespace cbc::link
