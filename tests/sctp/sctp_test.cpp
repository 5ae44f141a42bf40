#include "cbc/sctp/sctp.hpp"

#include <gtest/gtest.h>
#include <netinet/in.h>
#include <netinet/sctp.h>

#include <deque>
#include <filesystem>

#include "sctp/child.hpp"

namespace cbc::sctp {
namespace {

Bytes pattern(std::size_t size) {
  Bytes bytes(size);
  std::uint8_t* octets = bytes.data();
  for (std::size_t i = 0; i < size; ++i) octets[i] = static_cast<std::uint8_t>((i + size) % 251);
  return bytes;
}

/// One end of an association, with all that it was told.
struct End {
  std::unique_ptr<Association> association;
  bool up = false;
  std::vector<Bytes> messages;
  int oversize = 0;
  std::optional<std::string> down;

  Association::Handlers handlers() {
    return {[this] { up = true; },
            [this](ByteView message) { messages.emplace_back(message.begin(), message.end()); },
            [this] { ++oversize; },
            [this](std::string reason) {
              EXPECT_FALSE(down);
              down = std::move(reason);
              association.reset();
            }};
  }
};

class Network : public testing::Test {
 protected:
  bool eventually(const std::function<bool()>& done) { return loop.run_until(done, Seconds{60}); }

  Endpoint serve(const Endpoint& local, const Options& options = {}) {
    auto listener = listen(loop, local, options, [this](std::unique_ptr<Association> association) {
      accepted.emplace_back().association = std::move(association);
      return accepted.back().handlers();
    });
    if (!listener) throw std::runtime_error(listener.error().detail);
    return listeners.emplace_back(std::move(*listener))->endpoint();
  }

  End& dial(const Endpoint& remote) {
    End& end = dialled.emplace_back();
    end.association = connect(loop, remote, {}, end.handlers());
    return end;
  }

  bool established(std::size_t count) {
    return eventually([&] { return accepted.size() == count && dialled.back().up; });
  }

  io::Loop loop;
  std::vector<std::unique_ptr<Listener>> listeners;
  std::deque<End> accepted;
  std::deque<End> dialled;
};

class Sctp : public Network, public testing::WithParamInterface<Transport> {
 protected:
  void SetUp() override {
    const auto available = check_available(GetParam());
    if (available) return;
    ASSERT_EQ(std::getenv("CBC_NEED_KERNEL_SCTP"), nullptr) << available.error().detail;
    ASSERT_NE(available.error().detail.find("sctp-udp"), std::string::npos);
    GTEST_SKIP() << available.error().detail;
  }
  static Endpoint any_port() { return {GetParam(), {"127.0.0.1"}, 0, 0}; }
};

TEST_P(Sctp, CarriesLargeAndSmallMessagesInOrderBothWays) {
  End& client = dial(serve(any_port()));
  const std::size_t largest = std::min(Options{}.max_message, send_limit(GetParam(), {}));
  const std::vector<Bytes> sent{pattern(1), pattern(largest), pattern(65536), pattern(largest), pattern(7)};
  for (const Bytes& message : sent) client.association->send(message);
  ASSERT_TRUE(
      eventually([&] { return client.down || (!accepted.empty() && accepted[0].messages.size() == 5); }));
  ASSERT_FALSE(client.down) << *client.down;
  EXPECT_TRUE(accepted[0].messages == sent);
  for (const Bytes& message : sent) accepted[0].association->send(message);
  ASSERT_TRUE(eventually([&] { return client.down || client.messages.size() == 5; }));
  EXPECT_TRUE(client.messages == sent);
}

TEST_P(Sctp, DropsAnOversizeMessageAndGoesOn) {
  End& client = dial(serve(any_port(), {.max_message = 100'000}));
  client.association->send(pattern(100'001));
  client.association->send(pattern(100'000));
  ASSERT_TRUE(eventually([&] { return !accepted.empty() && !accepted[0].messages.empty(); }));
  EXPECT_EQ(accepted[0].oversize, 1);
  EXPECT_TRUE(accepted[0].messages[0] == pattern(100'000));
}

TEST_P(Sctp, KeepsSeveralListenersAndAssociationsApart) {
  const std::array servers{serve(any_port()), serve(any_port())};
  for (std::size_t i = 0; i < 6; ++i) {
    dial(servers[i % 2]);
    ASSERT_TRUE(established(i + 1));
  }
  for (std::size_t i = 0; i < 6; ++i) accepted[i].association->send(pattern(i + 1));
  for (std::size_t i = 0; i < 6; ++i) {
    ASSERT_TRUE(eventually([&] { return !dialled[i].messages.empty(); }));
    EXPECT_EQ(dialled[i].messages, std::vector<Bytes>{pattern(i + 1)});
  }
}

TEST_P(Sctp, TellsEachEndWhenTheOtherGoes) {
  const Endpoint server = serve(any_port());
  dial(server);
  ASSERT_TRUE(established(1));
  dialled[0].association.reset();
  EXPECT_TRUE(eventually([&] { return accepted[0].down.has_value(); }));
  EXPECT_FALSE(dialled[0].down);
  dial(server);
  ASSERT_TRUE(established(2));
  accepted[1].association.reset();
  EXPECT_TRUE(eventually([&] { return dialled[1].down.has_value(); }));
}

TEST_P(Sctp, ReportsAClosedPortAndABadAddressFromTheLoop) {
  const Endpoint gone = serve(any_port());
  EXPECT_FALSE(listen(loop, gone, {}, {}));
  listeners.clear();
  const End& refused = dial(gone);
  const End& bad = dial({GetParam(), {"mme-a"}});
  EXPECT_FALSE(refused.down || bad.down);
  ASSERT_TRUE(eventually([&] { return refused.down && bad.down; }));
  EXPECT_FALSE(refused.up);
  EXPECT_NE(refused.down->find("refused"), std::string::npos) << *refused.down;
  EXPECT_EQ(bad.down, "\"mme-a\" is not a numeric IPv4 or IPv6 address");
}

TEST_P(Sctp, ReachesAPeerWithSeveralAddresses) {
  Endpoint server = any_port();
  server.addresses = {"127.0.0.1", "127.0.0.2"};
  server = serve(server);
  dial(server);
  ASSERT_TRUE(established(1));
  server.addresses = {"127.0.0.2"};
  // The kernel takes the ABORT that loopback gives for the first address as the answer of the whole peer.
  if (GetParam() == Transport::udp) server.addresses = {"127.0.0.3", "127.0.0.2"};
  dial(server);
  EXPECT_TRUE(established(2));
}

INSTANTIATE_TEST_SUITE_P(, Sctp, testing::Values(Transport::kernel, Transport::udp),
                         [](const auto& row) { return row.param == Transport::udp ? "udp" : "kernel"; });

TEST_F(Network, kernelSendsThePpidInNetworkOrder) {
  if (!check_available(Transport::kernel)) GTEST_SKIP() << "this kernel has no SCTP";
  sockaddr_in address{
      AF_INET, htons(serve({Transport::kernel, {"127.0.0.1"}, 0}).port), {htonl(INADDR_LOOPBACK)}};
  const int fd = socket(AF_INET, SOCK_STREAM, IPPROTO_SCTP);
  const sctp_event_subscribe events{.sctp_data_io_event = 1};
  ASSERT_EQ(setsockopt(fd, IPPROTO_SCTP, SCTP_EVENTS, &events, 1), 0);
  ASSERT_EQ(::connect(fd, reinterpret_cast<sockaddr*>(&address), sizeof address), 0);
  ASSERT_TRUE(eventually([&] { return !accepted.empty(); }));
  accepted[0].association->send({42});
  std::uint8_t octet = 0;
  sctp_sndrcvinfo info{};
  int flags = 0;
  EXPECT_EQ(sctp_recvmsg(fd, &octet, 1, nullptr, nullptr, &info, &flags), 1);
  EXPECT_EQ(ntohl(info.sinfo_ppid), 24);
  close(fd);
}

class ForeignPeer : public Network {
 protected:
  void start(std::optional<std::uint16_t> remote = {}) {
    const auto folder = std::filesystem::read_symlink("/proc/self/exe").parent_path();
    std::vector<std::string> command{folder / "sctp_foreign_peer", std::to_string(udp_port)};
    if (remote) command.push_back(std::to_string(*remote));
    peer.emplace(command);
  }

  /// Tries again while the peer is starting.
  End& reach() {
    for (int tries = 0; tries < 600; ++tries) {
      End& end = dial({Transport::udp, {"127.0.0.1"}, 29168, udp_port});
      if (eventually([&] { return end.up || end.down; }) && end.up) return end;
      loop.run_until([] { return false; }, Millis{50});
    }
    throw std::runtime_error("the peer does not come up");
  }

  void expect_echo(End& end) {
    end.association->send(pattern(460'000));
    ASSERT_TRUE(eventually([&] { return end.down || !end.messages.empty(); }));
    EXPECT_TRUE(end.messages == std::vector<Bytes>{pattern(460'000)}) << end.down.value_or("");
  }

  std::uint16_t udp_port = test::free_udp_port();
  std::optional<test::Child> peer;
};

TEST_F(ForeignPeer, EchoesAndIsMissedWhenKilled) {
  start();
  End& client = reach();
  expect_echo(client);
  peer.reset();
  ASSERT_TRUE(eventually([&] { return client.down.has_value(); }));
  EXPECT_EQ(client.down, "connection refused: the peer's UDP port is closed");
}

TEST_F(ForeignPeer, IsMissedInSecondsWhenSilent) {
  start();
  const End& client = reach();
  peer->freeze();
  EXPECT_TRUE(loop.run_until([&] { return client.down.has_value(); }, Seconds{20}));
}

TEST_F(ForeignPeer, ComesBackFromTheSamePortsAsDownThenUp) {
  const Endpoint server = serve({Transport::udp, {"127.0.0.1"}, 29169, 0});
  for (std::size_t life = 0; life < 2; ++life) {
    start(server.udp_port);
    ASSERT_TRUE(eventually([&] { return accepted.size() == life + 1; }));
    expect_echo(accepted[life]);
  }
  EXPECT_TRUE(accepted[0].down);
}

}  // namespace
}  // namespace cbc::sctp
