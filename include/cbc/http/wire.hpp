#pragma once

#include "cbc/http/server.hpp"
#include "cbc/http/url.hpp"

struct ssl_ctx_st;

/// What HTTP/1.1 and HTTP/2 share.
namespace cbc::http {

/// Over TLS, HTTP/2 is agreed by ALPN.
enum class Version : std::uint8_t { http_1_1, http_2 };

/// A server's certificate, its key and the authorities of its clients.
struct ServerTls {
  static Result<ServerTls> load(const TlsOptions& options, Version version = Version::http_1_1);

  std::shared_ptr<ssl_ctx_st> context;
  /// Differs where the authorities do.
  std::string authorities;
};

struct DialerOptions {
  std::optional<std::filesystem::path> ca_file;
  /// Shown to a server that asks.
  std::optional<TlsOptions> identity;
  Version version = Version::http_1_1;
};

/// Sets the request's path and query. The error is the refusal to send.
tl::expected<void, Response> read_target(const std::string& target, Request& request);

/// A connection, plain or TLS. One read and one write may be under way at a time. Their handlers
/// run from the loop, also after `close`.
class Wire {
 public:
  virtual ~Wire() = default;
  /// The server's side of it.
  virtual void handshake(std::function<void(bool)> done) = 0;
  virtual std::optional<Certificate> certificate() = 0;
  /// Gives nothing once the other side has closed or failed.
  virtual void read(std::function<void(std::string_view)> done) = 0;
  /// Writes the start of `data`, which `done` must keep alive. Gives 0 on a failure.
  virtual void write(std::string_view data, std::function<void(std::size_t)> done) = 0;
  /// Tells the client that nothing more will come, and still lets it send.
  virtual void finish_writing() = 0;
  virtual void close() = 0;
};

/// A listening socket. It stops when it is destroyed.
class Doorway {
 public:
  using Handler = std::function<void(std::shared_ptr<Wire>, std::string remote)>;

  static Result<std::shared_ptr<Doorway>> open(io::Loop& loop, const ServerOptions& options, Handler handler);
  virtual ~Doorway() = default;
  virtual std::uint16_t port() const = 0;
  /// For the connections to come, which until then are plain.
  virtual void use(const ServerTls& tls) = 0;
};

/// Makes connections to servers.
class Dialer {
 public:
  using Done = std::function<void(const Result<>&)>;

  static Result<std::shared_ptr<Dialer>> make(io::Loop& loop, const DialerOptions& options);
  virtual ~Dialer() = default;
  /// The wire may be closed at any time, and used once `done` has told of success.
  virtual std::shared_ptr<Wire> dial(const Url& url, Done done) = 0;
};

}  // namespace cbc::http
