#include "cbc/h2/multipart.hpp"

#include <gmock/gmock.h>

namespace cbc::h2 {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view kRelated = "multipart/related; boundary=b";

TEST(Multipart, IsWrittenAsRfc2387HasIt) {
  const Body body =
      write_related(std::vector<Part>{{"application/json", "", "{}"}, {"a/b", "n2", "\0\r\n"sv}});
  EXPECT_EQ(body.content_type,
            R"(multipart/related; boundary=cbc-7f3a9c51e8b2d604; type="application/json")");
  EXPECT_EQ(body.data,
            "--cbc-7f3a9c51e8b2d604\r\nContent-Type: application/json\r\n\r\n{}\r\n"
            "--cbc-7f3a9c51e8b2d604\r\nContent-Type: a/b\r\nContent-Id: n2\r\n\r\n\0\r\n\r\n"
            "--cbc-7f3a9c51e8b2d604--\r\n"sv);
}

TEST(Multipart, APartMayHoldTheUsualBoundary) {
  const Body inner = write_related(std::vector<Part>{{"a/b", "", "x"}});
  const std::vector<Part> parts{{"a/b", "", "root"}, {"a/b", "inner", inner.data}};
  const Body outer = write_related(parts);
  EXPECT_EQ(read_related(outer.content_type, outer.data), parts);
}

TEST(Multipart, TakesWhatOthersMayWrite) {
  const auto parts = read_related(R"(Multipart/Related;type="a;b" ; BOUNDARY="x\ y";start="<root>";)",
                                  "preamble\r\n--x y \t\r\ncontent-ID:<bin>\r\nCONTENT-TYPE: A/B;\r\n c=d\r\n"
                                  "Content-Transfer-Encoding: Binary\r\n\r\n\r\n--x\r\n"
                                  "\r\n--x y\r\n\r\nno headers"
                                  "\r\n--x y\r\nContent-Id: root\r\n"
                                  "\r\n--x y--epilogue");
  const std::vector<Part> expected{{"", "root", ""}, {"a/b", "bin", "\r\n--x\r\n"}, {"", "", "no headers"}};
  EXPECT_EQ(parts, expected);
}

TEST(Multipart, SaysWhatIsWrong) {
  std::string many;
  for (int i = 0; i < 65; ++i) many += "--b\r\n\r\nx\r\n";
  const std::vector<std::array<std::string_view, 3>> cases{
      {"text/plain", "", "is not multipart/related"},
      {"multipart/related", "", "needs a boundary"},
      {"multipart/related; boundary=\"b", "", "cannot be read"},
      {"multipart/related; boundary=a; boundary=b", "", "twice"},
      {"multipart/related; boundary=b; start=z", "--b\r\n\r\nx\r\n--b--", "no part is the start"},
      {kRelated, "", "lacks its boundary"},
      {kRelated, "--b--", "has no part"},
      {kRelated, "--b\n\nx\n--b--", "not followed by CR LF"},
      {kRelated, "--b\r\n\r\nx\r\n--b\r\n\r\ny", "part 2 is cut short"},
      {kRelated, "--b\r\nA: b\r\nx\r\n--b--", "no blank line"},
      {kRelated, "--b\r\nword\r\n\r\nx\r\n--b--", "the line \"word\""},
      {kRelated, "--b\r\nContent-Id: a\r\nContent-Id: b\r\n\r\nx\r\n--b--", "twice"},
      {kRelated, "--b\r\nContent-Transfer-Encoding: base64\r\n\r\nx\r\n--b--", "must be binary"},
      {kRelated, "--b\r\nContent-Id: a\r\n\r\n\r\n--b\r\nContent-Id: <a>\r\n\r\n\r\n--b--", "two parts"},
      {kRelated, many, "more than 64 parts"}};
  for (const auto& [type, body, detail] : cases) {
    const auto parts = read_related(type, body);
    ASSERT_FALSE(parts) << detail;
    EXPECT_THAT(parts.error().detail, testing::HasSubstr(detail));
  }
}

}  // namespace
}  // namespace cbc::h2
