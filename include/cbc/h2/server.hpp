#pragma once

#include "cbc/http/server.hpp"

namespace cbc::h2 {

struct ServerOptions {
  std::string address = "127.0.0.1";
  /// 0 takes a free one.
  std::uint16_t port = 0;
  /// As with HTTP/1.1, the handler judges `Request::certificate` and its `fault`.
  std::optional<http::TlsOptions> tls;
  /// A longer body gets 413.
  std::size_t body_limit = std::size_t{16} << 20;
  /// Of all unfinished bodies of one connection. Beyond it, a stream is refused.
  std::size_t buffer_limit = std::size_t{64} << 20;
  std::uint32_t max_streams = 256;
  /// At this many, a new connection takes the place of the oldest that has had no request admitted, or else
  /// of the one that has been silent longest.
  std::size_t max_connections = 256;
  /// For TLS and the client's SETTINGS.
  Millis handshake_timeout = Seconds{10};
  /// A PING follows this much silence, and the connection ends after as much again.
  Millis ping_interval = Seconds{60};
};

/// The way back for one request. Call one function once, on the loop, now or later; it does nothing if the
/// client has gone. Dropped unused, it leaves the stream unanswered.
class Responder {
 public:
  virtual ~Responder() = default;
  /// The content type is left out where the body is empty.
  virtual void respond(http::Response response) = 0;
  /// REFUSED_STREAM: nothing was done, and the client may send it again.
  virtual void refuse() = 0;
  /// INTERNAL_ERROR, which promises nothing.
  virtual void reset() = 0;
};

struct ServerEvents {
  /// A whole request. Its headers include `content-type` and `:authority`.
  std::function<void(http::Request, std::shared_ptr<Responder>)> request;
  /// Optional. Judges a head, so that no body is kept from a stranger: a response refuses it.
  /// Unlike the others, it must not call or destroy the server.
  std::function<std::optional<http::Response>(const http::Request& head)> screen;
  /// Optional. Tells that the body of a request that passed `screen` was refused as `too_large`.
  std::function<void(const http::Request& head, const Error&)> refused;
  /// Optional. The number of clients that speak HTTP/2 has changed.
  std::function<void(std::size_t)> connections;
};

/// It serves until it is destroyed, which closes its connections.
class Server {
 public:
  /// Fails with `cannot_listen` or `bad_tls`.
  static Result<std::unique_ptr<Server>> listen(io::Loop& loop, const ServerOptions& options,
                                                ServerEvents events);
  virtual ~Server() = default;
  virtual std::uint16_t port() const = 0;
  virtual std::size_t connections() const = 0;
  /// Reads the files, and gives the task that puts them in force for the connections to come.
  virtual Result<io::Task> prepare(const http::TlsOptions& tls) = 0;

  /// GOAWAY on each connection, which ends once the requests that have begun are answered.
  virtual void go_away() = 0;
  /// Ends each connection without a word.
  virtual void drop_connections() = 0;
  /// While paused, nothing is read on any connection, old or new: not even a PING.
  virtual void pause_reading(bool paused) = 0;
};

}  // namespace cbc::h2
