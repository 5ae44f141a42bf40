#include <gtest/gtest.h>

#include <algorithm>

#include "cbc/base/text.hpp"
#include "target.hpp"

namespace cbc::fuzz {
namespace {

TEST(FuzzTargets, HoldForTheirSeedsAndFindings) {
  ASSERT_FALSE(targets().empty());
  for (const Target& target : targets()) {
    const Inputs inputs = seeds_and_findings(target);
    std::size_t taken = 0;
    for (const std::string& input : inputs) {
      EXPECT_NO_THROW(taken += run(target, input) ? 1 : 0) << target.name << ": " << quote(input, 300);
    }
    // Seeds that are refused at the door would leave the properties unchecked.
    EXPECT_GE(taken, 10U) << target.name << " has " << inputs.size() << " inputs";
  }
}

TEST(FuzzTargets, ClaimEveryFinding) {
  std::error_code absent;
  for (const auto& file : std::filesystem::directory_iterator("tests/fuzz/findings", absent)) {
    const auto claims = [&](const Target& target) { return file.path().extension() == "." + target.name; };
    EXPECT_TRUE(std::ranges::any_of(targets(), claims)) << file;
  }
}

}  // namespace
}  // namespace cbc::fuzz
