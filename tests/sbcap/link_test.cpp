#include "cbc/sbcap/link.hpp"

#include <gtest/gtest.h>

#include <deque>

#include "cbc/sbcap/codec.hpp"

namespace cbc::sbcap {
namespace {

constexpr Plmn kPlmn{262, 1};
constexpr MessageKey kKey{4371, 16400};
constexpr Millis kPatience{30'000};

core::Request stop_of(std::size_t cells) {
  core::Request request{core::Procedure::stop, kKey, {{kPlmn, 1}}};
  for (std::size_t i = 0; i < cells; ++i) request.cells.emplace_back(kPlmn, i);
  return request;
}

/// A link, and the MME's end of its association over SCTP in UDP.
class SbcapLink : public testing::Test {
 protected:
  void SetUp() override {
    listen();
    LinkOptions options{"mme", endpoint, {.max_message = 100'000}, Millis{10}};
    options.max_queued_octets = 1'000'000;
    link = make_link(loop, options, [this](core::Report report) {
      reports.push_back(std::move(report));
      if (destroy_on_report) link.reset();
    });
    next_report<core::LinkUp>();
    wait_for([this] { return mme != nullptr; });
  }

  void listen() {
    listener = sctp::listen(loop, endpoint, {}, [this](std::unique_ptr<sctp::Association> association) {
                 mme = std::move(association);
                 return sctp::Association::Handlers{
                     .on_up = [] {},
                     .on_message = [this](ByteView bytes) { heard.push_back(decode(bytes).message.value()); },
                     .on_oversize = [] {},
                     .on_down = [this](const std::string&) { mme.reset(); }};
               }).value();
    endpoint = listener->endpoint();
  }

  void wait_for(const std::function<bool()>& condition) {
    if (!loop.run_until(condition, kPatience)) throw std::runtime_error("waited in vain");
  }

  template <class Alternative, class Variant>
  Alternative next_of(std::deque<Variant>& queue) {
    wait_for([&] { return !queue.empty(); });
    auto first = std::get<Alternative>(std::move(queue.front()));
    queue.pop_front();
    return first;
  }
  template <class Report>
  Report next_report() {
    return next_of<Report>(reports);
  }

  io::Loop loop;
  sctp::Endpoint endpoint{.transport = sctp::Transport::udp, .addresses = {"127.0.0.1"}, .udp_port = 0};
  std::deque<core::Report> reports;
  std::deque<Message> heard;
  bool destroy_on_report = false;
  std::unique_ptr<sctp::Listener> listener;
  std::unique_ptr<sctp::Association> mme;
  std::unique_ptr<Link> link;
};

TEST_F(SbcapLink, CarriesFragmentedMessagesBothWaysAndInOrder) {
  const auto request = stop_of(12'000);
  link->send(request);
  link->send(stop_of(0));
  EXPECT_TRUE(next_of<StopRequest>(heard).warning_area == WarningAreaList(request.cells));
  EXPECT_FALSE(next_of<StopRequest>(heard).warning_area);

  mme->send(encode(StopResponse{kKey}).value());
  mme->send(encode(WriteReplaceIndication{kKey, {request.cells}}).value());
  EXPECT_EQ(next_report<core::Response>().verdict, core::Verdict::accepted);
  EXPECT_TRUE(next_report<core::Indication>().cells == request.cells);
}

TEST_F(SbcapLink, CountsWhatWaitsForItsTurnAndGivesUpPastTheLimit) {
  core::Request request = stop_of(12'000);
  for (int retry = 0; retry < 50; ++retry) link->send(request);
  EXPECT_NEAR(static_cast<double>(link->queued_octets()), 96'000, 1000);
  for (request.key.serial_number = 0; request.key.serial_number < 10; ++request.key.serial_number)
    link->send(request);
  EXPECT_EQ(link->queued_octets(), 0);
  EXPECT_EQ(next_report<core::LinkDown>().reason, "the peer has left more than 1000000 octets unread");
  next_report<core::LinkUp>();
  link->send(stop_of(0));
  EXPECT_FALSE(next_of<StopRequest>(heard).warning_area);
}

TEST_F(SbcapLink, GoesOnAfterGarbageAndOversizeMessages) {
  mme->send(Bytes(5, 0xFF));
  mme->send(Bytes(100'001));
  mme->send(encode(StopResponse{kKey}).value());
  EXPECT_NE(next_report<core::ProtocolError>().detail.find("transfer syntax error"), std::string::npos);
  EXPECT_EQ(next_report<core::ProtocolError>().detail, "dropped a message of more than 100000 octets");
  EXPECT_EQ(next_report<core::Response>().key, kKey);
  EXPECT_EQ(next_of<ErrorIndication>(heard).cause, Cause::transfer_syntax_error);
}

TEST_F(SbcapLink, RefusesWhatCannotBeEncodedButNotFromInsideSend) {
  link->send(stop_of(kMaxListSize + 1));
  EXPECT_TRUE(reports.empty());
  const auto response = next_report<core::Response>();
  EXPECT_EQ(response.verdict, core::Verdict::refused);
  EXPECT_EQ(response.cause, "unencodable");
}

TEST_F(SbcapLink, ReconnectsAndDropsWhatWasSentMeanwhile) {
  mme.reset();
  listener.reset();
  EXPECT_NE(next_report<core::LinkDown>().reason, "");
  link->send(stop_of(1));
  EXPECT_NE(next_report<core::LinkDown>().reason, "") << "a failed attempt is reported too";

  listen();
  wait_for([this] { return !reports.empty() && std::holds_alternative<core::LinkUp>(reports.back()); });
  link->send(stop_of(0));
  EXPECT_FALSE(next_of<StopRequest>(heard).warning_area);
}

TEST_F(SbcapLink, MayBeDestroyedByItsHandler) {
  auto raw = per::split(encode(StopResponse{kKey}).value()).value();
  raw.ies.pop_back();  // Without its cause it makes two reports.
  destroy_on_report = true;
  mme->send(per::join(raw).value());
  wait_for([this] { return mme == nullptr; });
  EXPECT_EQ(reports.size(), 1);
}

}  // namespace
}  // namespace cbc::sbcap
