#pragma once

#include <filesystem>

#include "cbc/base/result.hpp"
#include "cbc/http/message.hpp"
#include "cbc/http/url.hpp"
#include "cbc/io/loop.hpp"

namespace cbc::http {

struct ClientRequest {
  std::string method = "GET";
  Url url;
  /// Without `Host`, `Connection` and `Content-Length`.
  Fields headers;
  std::string body;
  /// For the whole exchange. While a body is streamed, for each pause in it.
  Millis timeout = Seconds{30};
  /// Of a response's body that is not streamed.
  std::size_t body_limit = std::size_t{16} << 20;

  /// Sees the status and headers, and may return a function that takes the body piece by piece.
  using Sink = std::function<void(std::string_view)>;
  std::function<Sink(const Response& head)> on_head;
};

/// A request that is under way. Dropping it abandons the request, and no handler runs after that.
class Exchange {
 public:
  virtual ~Exchange() = default;
};

class Dialer;

/// HTTP/1.1 with a connection for each request. It follows no redirect and uses no proxy.
class Client {
 public:
  using Done = std::function<void(Result<Response>)>;

  /// An https server must show a certificate for the URL's host: from an authority in `ca_file`, or without
  /// one from those of the system. Fails with `bad_tls`.
  static Result<Client> make(io::Loop& loop, const std::optional<std::filesystem::path>& ca_file = {});

  /// `done` runs once, later, with a response of any status, whose header names are in lower case. Or with
  /// `cannot_connect`, `bad_tls`, `timeout`, `connection_lost`, `malformed_http` or `too_large`.
  [[nodiscard]] std::shared_ptr<Exchange> send(ClientRequest request, Done done) const;

 private:
  Client(io::Loop& loop, std::shared_ptr<Dialer> dialer) : loop_(&loop), dialer_(std::move(dialer)) {}

  io::Loop* loop_;
  std::shared_ptr<Dialer> dialer_;
};

}  // namespace cbc::http
