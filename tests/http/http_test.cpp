// The clients are curl, Python and plain sockets, so that nothing of ours reads our own output.
#include <fmt/format.h>
#include <gmock/gmock.h>
#include <netinet/in.h>
#include <unistd.h>

#include <thread>

#include "cbc/http/server.hpp"

namespace cbc::http {
namespace {

using testing::AllOf;
using testing::EndsWith;
using testing::HasSubstr;
using testing::Not;
using testing::StartsWith;

class Http : public testing::Test {
 protected:
  void SetUp() override {
    std::filesystem::create_directories(folder);
    start();
  }
  void TearDown() override { std::filesystem::remove_all(folder); }

  void start() {
    auto started =
        Server::listen(loop, options, [this](const Request& head) -> std::variant<Accept, Response> {
          if (head.header("authorization") == "no") return problem(401, "unauthenticated", "no token");
          return Accept{3'000'000, "limits.test", std::bind_front(&Http::handle, this)};
        });
    if (!started) throw std::runtime_error(started.error().detail);
    server = std::move(*started);
  }

  void handle(const Request& request, const std::shared_ptr<Responder>& responder) {
    last = request;
    const std::string route = request.path.empty() ? "" : request.path[0];
    if (route == "drop") return;
    if (route == "throw") throw std::runtime_error("thrown on purpose");
    if (route == "problem") return responder->respond(problem(400, "bad", *request.parameter("detail")));
    if (route == "aborted") {
      const auto opened = responder->stream({});
      return opened->write("one,", [opened](bool) { opened->abort(); });
    }
    if (route == "stream" || route == "endless") {
      const auto opened = responder->stream({.content_type = "text/event-stream"});
      for (const char* chunk : {"one,", "", "two"}) opened->write(chunk, {});
      if (route == "endless") stream = opened;
      return;
    }
    const Response echo{.body = "<" + request.body + ">", .headers = {{"X-Note", "a\r\nX-Forged: b"}}};
    loop.post([responder, echo] { responder->respond(echo); });
  }

  /// Serves while `client` runs on another thread.
  std::string serve(const std::function<std::string()>& client) {
    std::string output;
    bool done = false;
    const std::jthread thread([&] {
      output = client();
      loop.post([&] { done = true; });
    });
    EXPECT_TRUE(loop.run_until([&] { return done; }, Seconds{100}));
    return output;
  }

  /// Runs in the test's folder, with $URL and $PORT set.
  std::string shell(const std::string& command) {
    const auto line =
        fmt::format("cd {0}; export no_proxy='*' PORT={1} URL=http{2}://127.0.0.1:{1}; ({3}) 2>&1",
                    folder.string(), server->port(), options.tls ? "s" : "", command);
    return serve([&] {
      FILE* pipe = popen(line.c_str(), "r");
      std::string output = read_all(fileno(pipe));
      pclose(pipe);
      return output;
    });
  }

  /// Sends all of `request`, and only then reads until the server closes.
  std::string raw(const std::string& request) {
    sockaddr_in address{AF_INET, htons(server->port()), {htonl(INADDR_LOOPBACK)}};
    return serve([&] {
      const int fd = socket(AF_INET, SOCK_STREAM, 0);
      const timeval limit{.tv_sec = 60};
      setsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &limit, sizeof limit);
      EXPECT_EQ(connect(fd, reinterpret_cast<sockaddr*>(&address), sizeof address), 0);
      EXPECT_EQ(send(fd, request.data(), request.size(), MSG_NOSIGNAL), request.size());
      std::string output = read_all(fd);
      close(fd);
      return output;
    });
  }

  static std::string read_all(int fd) {
    std::string output;
    std::array<char, 4096> buffer{};
    ssize_t size = 0;
    while ((size = read(fd, buffer.data(), buffer.size())) > 0) output.append(buffer.data(), size);
    EXPECT_EQ(size, 0) << "not closed in good order";
    return output;
  }

  std::filesystem::path folder = testing::TempDir() + "cbc-http-" + std::to_string(getpid());
  io::Loop loop;
  ServerOptions options;
  std::unique_ptr<Server> server;
  Request last;
  std::shared_ptr<Stream> stream;
};

TEST_F(Http, DecodesTheTargetAndKeepsTheConnection) {
  EXPECT_EQ(
      shell("curl -s -w '%{num_connects}' -H 'X-Big: Value' -d hi $URL/ \"$URL/a%2Fb/c?at=1+2&x=%26&y\""),
      "<hi>1<hi>0");
  EXPECT_EQ(last.path, (std::vector<std::string>{"a/b", "c"}));
  EXPECT_EQ(last.query, (Fields{{"at", "1+2"}, {"x", "&"}, {"y", ""}}));
  EXPECT_EQ(last.header("x-big"), "Value");
  EXPECT_THAT(last.remote, StartsWith("127.0.0.1:"));
}

TEST_F(Http, AnswersPipelinedHeadAndChunkedRequestsInOrder) {
  const std::string reply =
      raw("HEAD / HTTP/1.1\r\n\r\nGET / HTTP/1.1\r\nAuthorization: no\r\n\r\n"
          "POST / HTTP/1.1\r\nConnection: close\r\nTransfer-Encoding: chunked\r\n\r\n"
          "2\r\nab\r\n1\r\nc\r\n0\r\nLate: 1\r\n\r\n");
  EXPECT_THAT(reply, AllOf(HasSubstr("Content-Length: 2\r\n\r\nHTTP/1.1 401"), EndsWith("<abc>"),
                           Not(HasSubstr("\nX-Forged"))));
  EXPECT_FALSE(last.header("late"));
}

TEST_F(Http, AsksForTheBodyOnlyIfItIsWanted) {
  const std::string curl = "curl -si -H 'Expect: 100-continue' -d hi $URL/";
  EXPECT_THAT(shell(curl), AllOf(StartsWith("HTTP/1.1 100"), EndsWith("<hi>")));
  EXPECT_THAT(shell(curl + " -H 'Authorization: no'"), StartsWith("HTTP/1.1 401"));
}

TEST_F(Http, RefusesALargeBodyToAClientThatIsStillSending) {
  std::string body;
  body.resize(0x1400000, 'x');
  const auto refusal = AllOf(StartsWith("HTTP/1.1 413"), HasSubstr("too_large"), HasSubstr("limits.test"));
  EXPECT_THAT(raw(fmt::format("PUT / HTTP/1.1\r\nContent-Length: {}\r\n\r\n{}", body.size(), body)), refusal);
  EXPECT_THAT(raw("PUT / HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n1400000\r\n" + body), refusal);
  EXPECT_THAT(raw("PUT / HTTP/1.0\r\nContent-Length: 3000000\r\n\r\n" + body.substr(0, 3'000'000)),
              StartsWith("HTTP/1.1 200"));
}

TEST_F(Http, AnswersMalformedRequestsWithProblems) {
  for (const char* request :
       {"\x16\x03 hello\r\n\r\n", "GET /%zz HTTP/1.1\r\n\r\n", "POST / HTTP/1.1\r\nContent-Length: x\r\n\r\n",
        "POST / HTTP/1.1\r\nTransfer-Encoding: gzip\r\n\r\n",
        "POST / HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\nzz\r\n"}) {
    EXPECT_THAT(raw(request), AllOf(StartsWith("HTTP/1.1 400"), HasSubstr("malformed_http"))) << request;
  }
  EXPECT_THAT(raw("GET / HTTP/1.1\r\nX: " + std::string(40'000, 'x')), StartsWith("HTTP/1.1 431"));
}

TEST_F(Http, Gives500WhereAHandlerFails) {
  EXPECT_EQ(shell("curl -s -o a -o b -w '%{http_code} ' $URL/drop $URL/throw"), "500 500 ");
}

TEST_F(Http, WritesAnyDetailAsJson) {
  EXPECT_EQ(
      shell("curl -s \"$URL/problem?detail=%00%0a%22%5cx%c3%a4%ff%ed%a0%80%5c\" | /usr/bin/python3 -c "
            "'import json,sys; print(ascii(json.loads(sys.stdin.buffer.read().decode())[\"detail\"]))'"),
      R"('\x00\n"\\x\xe4\ufffd\ufffd\ufffd\ufffd\\')"
      "\n");
}

TEST_F(Http, EndsSlowAndIdleConnections) {
  options.header_timeout = options.body_timeout = Millis{300};
  start();
  EXPECT_THAT(raw("GET / HT"), StartsWith("HTTP/1.1 408"));
  EXPECT_THAT(raw("PUT / HTTP/1.1\r\nContent-Length: 2\r\n\r\nx"), StartsWith("HTTP/1.1 408"));
  options.idle_timeout = Millis{100};
  start();
  EXPECT_EQ(raw(""), "");
}

TEST_F(Http, StreamsAndNoticesAClientThatLeft) {
  EXPECT_EQ(shell("curl -sS $URL/stream"), "one,two");
  EXPECT_THAT(raw("GET /stream HTTP/1.0\r\n\r\n"), EndsWith("\r\n\r\none,two"));
  shell(
      "/usr/bin/python3 -c 'import os,urllib.request as r; "
      "r.urlopen(os.environ[\"URL\"]+\"/endless\").read(7)'");
  ASSERT_TRUE(stream);
  bool open = true;
  EXPECT_TRUE(loop.run_until(
      [&] {
        if (open) stream->write("", [&](bool sent) { open = sent; });
        return !open;
      },
      Seconds{30}));
}

TEST_F(Http, AnAbortedStreamLacksItsLastChunk) {
  // 18 is curl's status for a partial transfer.
  EXPECT_THAT(shell("curl -s $URL/aborted; echo \" $?\""), HasSubstr("one, 18"));
}

TEST_F(Http, ServesTls) {
  shell(
      "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key -out pem -subj "
      "/CN=cbc "
      "-addext subjectAltName=IP:127.0.0.1");
  options.tls = {folder / "pem", folder / "missing"};
  EXPECT_THAT(Server::listen(loop, options, {}).error().detail, HasSubstr("missing: it cannot be read"));
  options.tls->key = folder / "key";
  start();
  EXPECT_EQ(shell("curl -sS --cacert pem -d hi $URL/ --next --cacert pem --tls-max 1.2 $URL/stream"),
            "<hi>one,two");
  EXPECT_THAT(
      shell("openssl s_client -tls1_1 -cipher DEFAULT@SECLEVEL=0 -connect 127.0.0.1:$PORT </dev/null"),
      Not(HasSubstr("BEGIN CERTIFICATE")));
  EXPECT_THAT(shell("SSL_CERT_FILE=pem /usr/bin/python3 -c "
                    "'import os,urllib.request as r; r.urlopen(os.environ[\"URL\"], bytes(20000000))'"),
              HasSubstr("HTTP Error 413"));
}

TEST_F(Http, NamesAPortThatIsTaken) {
  options.port = server->port();
  EXPECT_THAT(Server::listen(loop, options, {}).error().detail, HasSubstr(std::to_string(options.port)));
}

}  // namespace
}  // namespace cbc::http
