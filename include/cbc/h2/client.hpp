#pragma once

#include <filesystem>

#include "cbc/base/result.hpp"
#include "cbc/http/message.hpp"
#include "cbc/http/url.hpp"
#include "cbc/io/loop.hpp"

namespace cbc::http {
class Dialer;
}

/// HTTP/2 (RFC 9113) on nghttp2: with prior knowledge in clear, and by ALPN over TLS. Everything runs on the
/// loop. No handler runs within a call of this module, and any handler may destroy its connection or server.
namespace cbc::h2 {

struct ClientTls {
  /// Without it, the system's authorities.
  std::optional<std::filesystem::path> ca_file;
  /// Ours, shown to a server that asks. Both or neither.
  std::optional<std::filesystem::path> certificate;
  std::optional<std::filesystem::path> key;
};

/// A body that is sent, and may be kept to be sent again.
using SharedText = std::shared_ptr<const std::string>;
inline SharedText share(std::string text) { return std::make_shared<const std::string>(std::move(text)); }

struct ClientRequest {
  std::string method = "POST";
  /// Path and query, percent-encoded.
  std::string target;
  /// Left out if empty.
  std::string content_type;
  /// Null for none.
  SharedText body;
  /// With names in lower case.
  http::Fields headers;
};

struct ConnectionOptions {
  /// Until the server's SETTINGS have come.
  Millis connect_timeout = Seconds{5};
  /// A PING follows this much silence, and the connection ends if nothing at all comes in `ping_timeout`.
  Millis ping_interval = Seconds{5};
  Millis ping_timeout = Seconds{10};
  /// Of a response.
  std::size_t body_limit = std::size_t{16} << 20;
};

/// Each is optional, and runs at most once.
struct ConnectionEvents {
  /// The server has spoken HTTP/2.
  std::function<void()> opened;
  /// It sent GOAWAY, so new requests need a new connection. Those that it has taken go on.
  std::function<void()> going_away;
  /// After every request's `done`. `goaway` is the orderly end that follows `going_away`; the others are
  /// `cannot_connect`, `bad_tls`, `timeout`, `connection_lost` and `protocol_error`.
  std::function<void(const Error&)> closed;
};

/// Dropping it closes it, and no handler runs after that.
class Connection {
 public:
  /// Never 0.
  using RequestId = std::uint64_t;
  using Done = std::function<void(Result<http::Response>)>;

  virtual ~Connection() = default;
  /// May be called before `opened`. Requests beyond the server's limit of streams wait, in order. There is no
  /// timeout. `done` runs once: with a response of any status (see `header`), or with
  /// - `not_processed`: REFUSED_STREAM, above GOAWAY's last stream, or sent after GOAWAY. Safe to send again;
  /// - `stream_reset`, `too_large` or `malformed_http`: only this stream has failed;
  /// - the error of `closed`, but never `goaway`.
  virtual RequestId send(ClientRequest request, Done done) = 0;
  /// Resets the stream. Its `done` does not run. An unknown or finished request is ignored.
  virtual void cancel(RequestId request) = 0;
  /// Whether some of the request has yet to be handed to the socket.
  virtual bool is_unsent(RequestId request) const = 0;
  /// Octets of all bodies that have yet to be.
  virtual std::size_t queued() const = 0;
  /// False after GOAWAY and after the end.
  virtual bool takes_requests() const = 0;
};

class Client {
 public:
  /// An https server must show a certificate for the URL's host. Fails with `bad_tls`.
  static Result<Client> make(io::Loop& loop, const ClientTls& tls = {});

  /// The URL's target is not used.
  [[nodiscard]] std::unique_ptr<Connection> connect(const http::Url& url, ConnectionEvents events,
                                                    const ConnectionOptions& options = {}) const;

 private:
  Client(io::Loop& loop, std::shared_ptr<http::Dialer> dialer) : loop_(&loop), dialer_(std::move(dialer)) {}

  io::Loop* loop_;
  std::shared_ptr<http::Dialer> dialer_;
};

/// The content type is not among them: it has its own field, which is empty if there was none.
std::optional<std::string_view> header(const http::Response& response, std::string_view lower_case_name);

}  // namespace cbc::h2
