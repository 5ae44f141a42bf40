// Our client and server against each other, and against frames written out here. TLS, and Node as the other
// side, are in tests/e2e/test_foreign_amf.py.
#include <gmock/gmock.h>

#include <deque>

#include "cbc/h2/client.hpp"
#include "cbc/h2/server.hpp"
#include "cbc/http/wire.hpp"

namespace cbc::h2 {
namespace {

using Log = std::vector<std::string>;

std::string frame(char type, char flags, char stream, const std::string& payload = "") {
  return std::string{0, 0, static_cast<char>(payload.size()), type, flags, 0, 0, 0, stream} + payload;
}

const std::string kSettings = frame(4, 0, 0);

class Http2 : public testing::Test {
 protected:
  void listen() {
    events.request = [this](http::Request request, std::shared_ptr<Responder> responder) {
      requests.push_back(std::move(request));
      responders.push_back(std::move(responder));
      if (echo) responders.back()->respond({.body = requests.back().body, .headers = {{"Location", "/x"}}});
    };
    server = Server::listen(loop, options, events).value();
    connection = connect(server->port());
  }

  std::unique_ptr<Connection> connect(std::uint16_t port) {
    return Client::make(loop)->connect(
        url_of(port),
        {[this] { log.emplace_back("opened"); }, [this] { log.emplace_back("going_away"); },
         [this](const Error& error) { log.push_back("closed " + error.code); }},
        client_options);
  }

  static http::Url url_of(std::uint16_t port) {
    return http::Url::parse("http://127.0.0.1:" + std::to_string(port)).value();
  }

  Connection::RequestId send(const std::string& name, std::string body = "x") {
    return connection->send(
        {.target = "/" + name, .content_type = "a/b", .body = share(std::move(body))},
        [this, name](Result<http::Response> reply) {
          log.push_back(name + " " + (reply ? std::to_string(reply->status) : reply.error().code));
          if (reply) response = std::move(*reply);
        });
  }

  /// A server that answers the client's first octets with `octets`.
  void script(const std::string& octets) {
    doorway =
        http::Doorway::open(loop, {}, [this, octets](std::shared_ptr<http::Wire> accepted, const auto&) {
          wire = std::move(accepted);
          wire->read([this, &octets](std::string_view) { wire->write(octets, [](std::size_t) {}); });
        }).value();
    log.clear();
    connection = connect(doorway->port());
    send("a");
  }

  void wait(const std::function<bool()>& done) { ASSERT_TRUE(loop.run_until(done, Seconds{20})); }
  void wait_requests(std::size_t count) {
    wait([&] { return requests.size() >= count; });
  }
  void expect_log(const Log& expected) {
    wait([&] { return log.size() >= expected.size(); });
    EXPECT_EQ(std::exchange(log, {}), expected);
  }

  io::Loop loop;
  ServerOptions options;
  ServerEvents events;
  ConnectionOptions client_options;
  bool echo = true;
  std::deque<http::Request> requests;
  std::deque<std::shared_ptr<Responder>> responders;
  http::Response response;
  Log log;
  std::unique_ptr<Server> server;
  std::unique_ptr<Connection> connection;
  std::shared_ptr<http::Doorway> doorway;
  std::shared_ptr<http::Wire> wire;
};

TEST_F(Http2, CarriesBodiesLargerThanItsWindows) {
  listen();
  std::string body;
  body.resize(9'000'001, 'x');
  for (std::size_t i = 0; i < body.size(); i += 997) body[i] = static_cast<char>(i);
  const auto id = send("a%20b/c?d=e", body);
  EXPECT_TRUE(connection->is_unsent(id));
  EXPECT_EQ(connection->queued(), body.size());
  expect_log({"opened", "a%20b/c?d=e 200"});
  EXPECT_TRUE(response.body == body);
  EXPECT_EQ(header(response, "location"), "/x");
  EXPECT_EQ(requests[0].path, (Log{"a b", "c"}));
  EXPECT_EQ(requests[0].header("content-type"), "a/b");
  EXPECT_EQ(connection->queued(), 0);
}

TEST_F(Http2, RequestsBeyondTheLimitOfStreamsWaitInOrderAndCanBeCancelled) {
  options.max_streams = 1;
  echo = false;
  listen();
  expect_log({"opened"});
  const auto a = send("a");
  const auto b = send("b");
  send("c");
  send("d");
  wait_requests(1);
  EXPECT_TRUE(connection->is_unsent(b));
  echo = true;
  connection->cancel(b);
  connection->cancel(a);
  expect_log({"c 200", "d 200"});
  EXPECT_EQ(requests.size(), 3);
}

TEST_F(Http2, OnlyARefusedStreamIsSafeToSendAgain) {
  echo = false;
  listen();
  for (const char* name : {"a", "b", "c"}) send(name);
  wait_requests(3);
  responders[0]->refuse();
  responders[1]->reset();
  expect_log({"opened", "a not_processed", "b stream_reset"});
  server->drop_connections();
  expect_log({"c connection_lost", "closed connection_lost"});
}

TEST_F(Http2, GoawayLetsWhatWasTakenFinish) {
  echo = false;
  listen();
  send("a");
  wait_requests(1);
  server->go_away();
  send("b");
  expect_log({"opened", "going_away", "b not_processed"});
  EXPECT_FALSE(connection->takes_requests());
  send("c");
  responders[0]->respond({.status = 204});
  expect_log({"c not_processed", "a 204", "closed goaway"});
  EXPECT_EQ(requests.size(), 1);
}

TEST_F(Http2, ABodyThatIsTooLargeFailsOnlyItsStream) {
  options.body_limit = 100'000;
  client_options.body_limit = 1000;
  events.refused = [this](const http::Request&, const Error& error) { log.push_back(error.code); };
  listen();
  send("a", std::string(100'001, 'x'));
  expect_log({"opened", "too_large", "a 413"});
  send("b", std::string(1001, 'x'));
  expect_log({"b too_large"});
  send("c", std::string(1000, 'x'));
  expect_log({"c 200"});
}

TEST_F(Http2, UnfinishedBodiesAreBounded) {
  options.buffer_limit = 50'000;
  listen();
  send("a", std::string(50'001, 'x'));
  expect_log({"opened", "a not_processed"});
  send("b", std::string(50'000, 'x'));
  expect_log({"b 200"});
}

TEST_F(Http2, AStrangerIsRefusedByItsHeadAndGivesWayFirst) {
  options.max_connections = 2;
  events.screen = [](const http::Request& head) {
    return head.path[0] == "known" ? std::nullopt : std::optional(http::Response{.status = 404});
  };
  listen();
  send("known");
  expect_log({"opened", "known 200"});
  auto other = std::exchange(connection, connect(server->port()));
  send("stranger", std::string(1'000'000, 'x'));
  expect_log({"opened", "stranger 404"});
  EXPECT_EQ(requests.size(), 1);
  const auto third = Client::make(loop)->connect(url_of(server->port()), {});
  expect_log({"closed connection_lost"});
  EXPECT_TRUE(other->takes_requests());
}

TEST_F(Http2, SilenceEndsTheConnection) {
  client_options.ping_interval = Millis{5};
  client_options.ping_timeout = Millis{300};
  listen();
  expect_log({"opened"});
  EXPECT_FALSE(loop.run_until([&] { return !log.empty(); }, Millis{400})) << "its PINGs are answered";
  server->pause_reading(true);
  send("a");
  expect_log({"a timeout", "closed timeout"});

  client_options.connect_timeout = Millis{20};
  script("");
  expect_log({"a timeout", "closed timeout"});
}

TEST_F(Http2, AClientThatSaysNothingIsDropped) {
  options.handshake_timeout = Millis{20};
  listen();
  bool closed = false;
  std::function<void()> drain = [&] {
    wire->read([&](std::string_view data) { data.empty() ? void(closed = true) : drain(); });
  };
  wire =
      http::Dialer::make(loop, {}).value()->dial(url_of(server->port()), [&](const Result<>&) { drain(); });
  wait([&] { return closed; });
}

TEST_F(Http2, AHandlerMayDestroyItsSide) {
  listen();
  connection->send({.target = "/a"}, [this](const auto&) { connection.reset(); });
  send("b");
  wait([&] { return !connection && server->connections() == 0; });
  expect_log({"opened"});

  server = Server::listen(loop, {}, {[this](const auto&, const auto&) { server.reset(); }}).value();
  connection = connect(server->port());
  send("c");
  send("d");
  wait([&] { return !log.empty() && log.back() == "closed connection_lost"; });
  EXPECT_THAT(log, testing::IsSupersetOf({"c connection_lost", "d connection_lost"}));
}

TEST_F(Http2, WhatIsNotHttp2IsAnError) {
  script("HTTP/1.1 400 Bad Request\r\n\r\n");
  expect_log({"a protocol_error", "closed protocol_error"});
  // A head with content-length 2, and one octet. 0x88 is :status 200 in HPACK's static table.
  script(kSettings + frame(1, 4, 1, "\x88\x0f\x0d\x01\x32") + frame(0, 1, 1, "x"));
  expect_log({"opened", "a malformed_http"});
  // No status.
  script(kSettings + frame(1, 5, 1, "\x0f\x0d\x01\x30"));
  expect_log({"opened", "a malformed_http"});
  // 100, then 204.
  script(kSettings + frame(1, 4, 1, "\x08\x03\x31\x30\x30") + frame(1, 5, 1, "\x89"));
  expect_log({"opened", "a 204"});
  // GOAWAY with INTERNAL_ERROR, before any stream.
  script(kSettings + frame(7, 0, 0, {0, 0, 0, 0, 0, 0, 0, 2}));
  expect_log({"opened", "going_away", "a not_processed", "closed protocol_error"});
}

}  // namespace
}  // namespace cbc::h2
