#include <boost/json/parse.hpp>
#include <fstream>
#include <sstream>

#include "fixture.hpp"

namespace cbc::plan::fixture {
namespace {

namespace json = boost::json;

const std::string kCorpus = "../shared/cap/";

/// As a dry run judges it in a daemon that knows no earlier alert.
Result<Plan> judge(const json::object& expected) {
  std::string rows = "262,1,1,0,-89,0,100\n";
  int cell = 0;
  for (const json::value& point : expected.at("points").as_array()) {
    rows += fmt::format("262,1,1,{},{},{},100\n", ++cell, point.at(0).to_number<double>(),
                        point.at(1).to_number<double>());
  }
  std::ostringstream body;
  body << std::ifstream(kCorpus + expected.at("file").as_string().c_str()).rdbuf();
  const WallTime now =
      expected.contains("at") ? parse_time(expected.at("at").as_string()).value() : WallTime{};
  auto planned = make_plan(body.str(),
                           {.text_overflow = TextOverflow::truncate, .below_threshold = Level::public_safety},
                           {}, *import_cells(rows), now);
  if (!planned) return planned;
  if (planned->fault_if_new) return fail(*planned->fault_if_new);
  if (planned->fault) return fail(*planned->fault);
  if (planned->type == MessageType::cancel) return fail("unknown_reference", "a Cancel");
  return planned;
}

void check(const json::object& expected) {
  SCOPED_TRACE(expected.at("file").as_string().c_str());
  const Result<Plan> planned = judge(expected);
  if (expected.contains("refused")) {
    ASSERT_FALSE(planned);
    const json::array& codes = expected.at("refused").as_array();
    EXPECT_EQ(std::count(codes.begin(), codes.end(), json::value(planned.error().code)), 1)
        << planned.error().code << ": " << planned.error().detail;
    return;
  }
  ASSERT_TRUE(planned) << planned.error().detail;
  const json::array& broadcasts = expected.at("broadcasts").as_array();
  ASSERT_EQ(planned->infos.size(), broadcasts.size());
  for (std::size_t i = 0; i < broadcasts.size(); ++i) {
    const std::string_view start = broadcasts[i].at("text_starts").as_string();
    EXPECT_EQ(planned->infos[i].message_id, broadcasts[i].at("message_id").as_int64());
    EXPECT_EQ(planned->infos[i].text.substr(0, start.size()), start);
  }
}

TEST(RealAlerts, GiveWhatIsExpected) {
  std::ifstream lines(kCorpus + "expected.jsonl");
  if (!lines) GTEST_SKIP() << kCorpus << " is absent";
  int files = 0;
  for (std::string line; std::getline(lines, line); ++files) check(json::parse(line).as_object());
  EXPECT_GT(files, 0);
}

}  // namespace
}  // namespace cbc::plan::fixture
