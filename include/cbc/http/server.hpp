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
};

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
};

/// How to go on with a request whose head has been read.
struct Accept {
  /// A longer body gets 413 `too_large`, with `limit_name` in the detail.
  std::size_t body_limit = 0;
  std::string limit_name;
  std::function<void(Request, std::shared_ptr<Responder>)> handler;
  /// Optional. Rewrites the server's own refusal of the body.
  std::function<Response(Response)> reword;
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
};

}  // namespace cbc::http
