#include "cbc/link/unsent.hpp"

#include <gtest/gtest.h>

namespace cbc::sbcap {
namespace {

using core::Procedure;
using link::Unsent;

core::Request unsent_request(Procedure procedure, std::uint16_t message_id, std::uint64_t cell) {
  return {.procedure = procedure, .key = {message_id, 1}, .cells = {CellId(Plmn{262, 1}, cell)}};
}

TEST(Unsent, CoversOnlyTheSameRequestWhileItWaits) {
  Unsent unsent;
  unsent.add(unsent_request(Procedure::write, 4371, 1), 100);
  unsent.forget_up_to(99);
  EXPECT_TRUE(unsent.covers(unsent_request(Procedure::write, 4371, 1)));
  EXPECT_FALSE(unsent.covers(unsent_request(Procedure::write, 4371, 2)));
  EXPECT_FALSE(unsent.covers(unsent_request(Procedure::write, 4372, 1)));
  EXPECT_FALSE(unsent.covers(unsent_request(Procedure::stop, 4371, 1)));
  unsent.forget_up_to(100);
  EXPECT_FALSE(unsent.covers(unsent_request(Procedure::write, 4371, 1)));
}

TEST(Unsent, DoesNotCoverWhatALaterRequestUndoes) {
  const auto covers = [](const core::Request& first, const core::Request& later) {
    Unsent unsent;
    unsent.add(first, 1);
    unsent.add(later, 2);
    return unsent.covers(first);
  };
  const auto write = unsent_request(Procedure::write, 4371, 1);
  const auto stop = unsent_request(Procedure::stop, 4371, 1);
  auto etws = unsent_request(Procedure::write, 4352, 1);
  etws.payload = std::make_shared<const Payload>(Payload{.warning_type = WarningType{}});
  EXPECT_FALSE(covers(write, stop));
  EXPECT_FALSE(covers(stop, write));
  EXPECT_FALSE(covers(write, etws));
  EXPECT_FALSE(covers(write, {.procedure = Procedure::stop, .stop_all = true}));
  EXPECT_TRUE(covers(stop, etws));
  EXPECT_TRUE(covers(write, unsent_request(Procedure::stop, 4371, 2)));
  EXPECT_TRUE(covers(write, unsent_request(Procedure::stop, 4372, 1)));
}

}  // namespace
}  // namespace cbc::sbcap
