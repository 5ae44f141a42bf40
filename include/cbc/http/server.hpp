#pragma once

#include <cstdint>
#include <filesystem>
#include <variant>

#include "cbc/base/result.hpp"
#include "cbc/http/message.hpp"
#include "cbc/io/loop.hpp"

namespace cbc::http {

struct TlsOptions {
  std::filesystem::path certificate;
  std::filesystem::path key;
  /// With it, clients are asked for a certificate from one of these authorities. They need not show one.
  std::optional<std::filesystem::path> client_ca;
};

/// Fails with `bad_tls` where a server could not use these files.
Result<> check_tls(const TlsOptions& options);

struct ServerOptions {
  std::string address = "127.0.0.1";
  /// 0 takes a free one.
  std::uint16_t port = 0;
  std::optional<TlsOptions> tls;
  /// For the TLS handshake, and for a request's head from its first octet.
  Millis header_timeout = Seconds{15};
  /// The longest pause within a body, in either direction. A request's body must also average 8 KiB a second.
  Millis body_timeout = Seconds{30};
  /// Between requests.
  Millis idle_timeout = Seconds{120};
  /// At this many, a new connection takes the place of one that is idle, slow or unauthenticated.
  std::size_t max_connections = 1024;
};

/// A request's claim on what its client may hold. The server keeps it until the response has ended.
class Claim {
 public:
  virtual ~Claim() = default;
  /// Asked before the body is let grow to `size`. An error is answered with 429.
  virtual Result<> hold_body(std::uint64_t size) = 0;
  /// Asked after the server has been reconfigured. False ends an upload or a stream.
  virtual bool is_valid() const = 0;
  /// Tells of the server's own refusal of the body.
  virtual void on_refusal(const Error& error) = 0;
};

/// How to go on with a request whose head has been read.
struct Accept {
  /// A longer body gets 413 `too_large`, with `limit_name` in the detail.
  std::size_t body_limit = 0;
  std::string limit_name;
  std::function<void(Request, std::shared_ptr<Responder>)> handler;
  /// Optional. Rewrites the server's own refusal of the body.
  std::function<Response(Response)> reword;
  /// The authenticated client, if any.
  std::string owner;
  /// Optional.
  std::shared_ptr<Claim> claim;
};

/// Judges a request by its head, so that no body is read from a client that may not send one.
using Dispatcher = std::function<std::variant<Accept, Response>(const Request& head)>;

/// HTTP/1.1 with keep-alive and `Expect: 100-continue`. It serves until it is destroyed.
/// A HEAD request is dispatched as GET, and its response sent without the body.
class Server {
 public:
  static Result<std::unique_ptr<Server>> listen(io::Loop& loop, const ServerOptions& options,
                                                Dispatcher dispatcher);
  virtual ~Server() = default;
  virtual std::uint16_t port() const = 0;
  /// Reads the files of `options`, and gives the task that puts all but their address and port in force.
  virtual Result<io::Task> prepare(const ServerOptions& options) = 0;
};

}  // namespace cbc::http
