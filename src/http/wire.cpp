#include "cbc/http/wire.hpp"

#include <fmt/core.h>
#include <openssl/x509v3.h>

#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/ssl/context.hpp>
#include <boost/asio/ssl/stream.hpp>
#include <deque>
#include <fstream>

#include "tls.hpp"

namespace cbc::http {
namespace {

namespace asio = boost::asio;
using Tcp = asio::ip::tcp;
using Socket = asio::basic_stream_socket<Tcp, asio::io_context::executor_type>;
using ErrorCode = boost::system::error_code;
/// One handler type, so that Asio's operations are compiled once.
using Completion = std::function<void(ErrorCode, std::size_t)>;

constexpr Millis kAcceptPause{100};

class SocketWire final : public Wire, public std::enable_shared_from_this<SocketWire> {
 public:
  SocketWire(Socket socket, asio::ssl::context* tls) : socket_(std::move(socket)) {
    if (tls != nullptr) tls_.emplace(socket_, *tls);
  }

  void connect(const Url& url, Version version, const Dialer::Done& done) {
    version_ = version;
    ErrorCode not_numeric;
    const auto address = asio::ip::make_address(url.host, not_numeric);
    if (tls_ && !expect_host(url.host, !not_numeric)) {
      return asio::post(socket_.get_executor(),
                        [done] { done(fail("bad_tls", "TLS cannot name this host")); });
    }
    if (!not_numeric) return try_next({{address, url.port}}, done);
    resolver_.emplace(socket_.get_executor());
    resolver_->async_resolve(
        url.host, std::to_string(url.port), Tcp::resolver::numeric_service,
        [self = shared_from_this(), done](ErrorCode error, const Tcp::resolver::results_type& found) {
          if (error || found.empty())
            return done(fail("cannot_connect", "cannot resolve the name: " + error.message()));
          self->try_next({found.begin(), found.end()}, done);
        });
  }

  void handshake(std::function<void(bool)> done) override {
    if (!tls_) return done(true);
    shake(asio::ssl::stream_base::server, [done](ErrorCode error) { done(!error); });
  }

  std::optional<Certificate> certificate() override {
    return tls_ ? certificate_of_client(tls_->native_handle()) : std::nullopt;
  }

  void read(std::function<void(std::string_view)> done) override {
    Completion completion = [self = shared_from_this(), done](ErrorCode, std::size_t size) {
      done({self->buffer_.data(), size});
    };
    if (tls_) return tls_->async_read_some(asio::buffer(buffer_), std::move(completion));
    socket_.async_read_some(asio::buffer(buffer_), std::move(completion));
  }

  void write(std::string_view data, std::function<void(std::size_t)> done) override {
    Completion completion = [self = shared_from_this(), done](ErrorCode error, std::size_t size) {
      done(error ? 0 : size);
    };
    if (tls_) return tls_->async_write_some(asio::buffer(data), std::move(completion));
    socket_.async_write_some(asio::buffer(data), std::move(completion));
  }

  void finish_writing() override {
    if (!tls_) {
      ::shutdown(socket_.native_handle(), SHUT_WR);
      return;
    }
    // Sends close_notify without waiting for the client's, since OpenSSL would fail on the rest of its body.
    SSL* session = tls_->native_handle();
    SSL_set_shutdown(session, SSL_RECEIVED_SHUTDOWN);
    tls_->async_shutdown(
        [self = shared_from_this()](ErrorCode) { ::shutdown(self->socket_.native_handle(), SHUT_WR); });
    SSL_set_shutdown(session, SSL_SENT_SHUTDOWN);
  }

  void close() override {
    ErrorCode ignored;
    closed_ = true;
    if (resolver_) resolver_->cancel();
    (void)socket_.close(ignored);
  }

 private:
  bool expect_host(std::string host, bool numeric) {
    if (!tls_) return false;
    SSL* session = tls_->native_handle();
    if (numeric) return X509_VERIFY_PARAM_set1_ip_asc(SSL_get0_param(session), host.c_str()) == 1;
    SSL_set_hostflags(session, X509_CHECK_FLAG_NO_PARTIAL_WILDCARDS);
    return SSL_set1_host(session, host.c_str()) == 1 && SSL_set_tlsext_host_name(session, host.data()) == 1;
  }

  void try_next(std::deque<Tcp::endpoint> endpoints, const Dialer::Done& done) {
    if (closed_) return;
    ErrorCode ignored;
    (void)socket_.close(ignored);
    const Tcp::endpoint endpoint = endpoints.front();
    endpoints.pop_front();
    socket_.async_connect(endpoint, [self = shared_from_this(), endpoints, done](ErrorCode error) {
      if (!error) return self->secure(done);
      if (!endpoints.empty()) return self->try_next(endpoints, done);
      done(fail("cannot_connect", "cannot connect: " + error.message()));
    });
  }

  void secure(const Dialer::Done& done) {
    ErrorCode ignored;
    (void)socket_.set_option(Tcp::no_delay(true), ignored);
    if (!tls_) return done({});
    shake(asio::ssl::stream_base::client,
          [session = tls_->native_handle(), version = version_, done](ErrorCode error) {
            if (!error && version == Version::http_2 && !agreed_on_http_2(session))
              return done(fail("bad_tls", "it does not offer HTTP/2 (ALPN h2)"));
            if (!error) return done({});
            const auto verdict = SSL_get_verify_result(session);
            done(fail("bad_tls", verdict == X509_V_OK ? "the TLS handshake failed: " + error.message()
                                                      : fmt::format("its certificate is not trusted: {}",
                                                                    X509_verify_cert_error_string(verdict))));
          });
  }

  void shake(asio::ssl::stream_base::handshake_type side, const std::function<void(ErrorCode)>& done) {
    if (tls_)
      tls_->async_handshake(side, [self = shared_from_this(), done](ErrorCode error) { done(error); });
  }

  bool closed_ = false;
  Version version_ = Version::http_1_1;
  std::optional<Tcp::resolver> resolver_;
  Socket socket_;
  std::optional<asio::ssl::stream<Socket&>> tls_;
  std::array<char, 32768> buffer_;
};

std::string to_string(const Tcp::endpoint& endpoint) {
  const std::string address = endpoint.address().to_string();
  return fmt::format("{}:{}", endpoint.address().is_v6() ? "[" + address + "]" : address, endpoint.port());
}

struct TcpDoorway final : Doorway, std::enable_shared_from_this<TcpDoorway> {
  explicit TcpDoorway(io::Loop& loop) : acceptor(loop.context()), pause(loop) {}

  std::uint16_t port() const override { return acceptor.local_endpoint().port(); }

  void use(const ServerTls& next) override {
    // Asio takes over one reference.
    SSL_CTX_up_ref(next.context.get());
    tls.emplace(next.context.get());
  }

  void accept() {
    acceptor.async_accept([weak = weak_from_this()](ErrorCode error, Socket socket) {
      const auto self = weak.lock();
      if (!self) return;
      // Out of descriptors, the next try would fail at once.
      if (error) return self->pause.after(kAcceptPause, [raw = self.get()] { raw->accept(); });
      self->accept();
      self->admit(std::move(socket));
    });
  }

  void admit(Socket socket) {
    ErrorCode error;
    const Tcp::endpoint remote = socket.remote_endpoint(error);
    if (error || socket.set_option(Tcp::no_delay(true), error)) return;
    handler(std::make_shared<SocketWire>(std::move(socket), tls ? &*tls : nullptr), to_string(remote));
  }

  asio::basic_socket_acceptor<Tcp, asio::io_context::executor_type> acceptor;
  io::Timer pause;
  std::optional<asio::ssl::context> tls;
  Handler handler;
};

struct TcpDialer final : Dialer {
  explicit TcpDialer(io::Loop& owner) : loop(owner) {}

  std::shared_ptr<Wire> dial(const Url& url, Done done) override {
    // Reading them takes tens of milliseconds, which a peer in clear should not cost.
    if (url.tls && std::exchange(lacks_system_authorities, false)) tls.set_default_verify_paths();
    auto wire = std::make_shared<SocketWire>(Socket(loop.context()), url.tls ? &tls : nullptr);
    wire->connect(url, version, done);
    return wire;
  }

  io::Loop& loop;
  asio::ssl::context tls{asio::ssl::context::tls_client};
  Version version = Version::http_1_1;
  bool lacks_system_authorities = false;
};

}  // namespace

Result<std::shared_ptr<Dialer>> Dialer::make(io::Loop& loop, const DialerOptions& options) {
  const auto& ca_file = options.ca_file;
  auto dialer = std::make_shared<TcpDialer>(loop);
  SSL_CTX_set_min_proto_version(dialer->tls.native_handle(), TLS1_2_VERSION);
  dialer->tls.set_verify_mode(asio::ssl::verify_peer);
  ErrorCode error;
  if (!ca_file) {
    dialer->lacks_system_authorities = true;
  } else if (dialer->tls.load_verify_file(*ca_file, error)) {
    return fail("bad_tls", fmt::format("cannot use the CA file {}: {}", ca_file->string(),
                                       std::ifstream(*ca_file) ? error.message() : "it cannot be read"));
  }
  dialer->version = options.version;
  if (options.version == Version::http_2 && !offer_http_2(dialer->tls.native_handle()))
    return fail("bad_tls", "OpenSSL offers no ALPN with ECDHE");
  if (options.identity) {
    if (const auto used = use_identity(dialer->tls.native_handle(), *options.identity); !used)
      return fail(used.error());
  }
  return dialer;
}

Result<std::shared_ptr<Doorway>> Doorway::open(io::Loop& loop, const ServerOptions& options,
                                               Handler handler) {
  auto doorway = std::make_shared<TcpDoorway>(loop);
  doorway->handler = std::move(handler);
  ErrorCode error;
  const Tcp::endpoint local(asio::ip::make_address(options.address, error), options.port);
  auto& acceptor = doorway->acceptor;
  if (error || acceptor.open(local.protocol(), error) ||
      acceptor.set_option(asio::socket_base::reuse_address(true), error) || acceptor.bind(local, error) ||
      acceptor.listen(asio::socket_base::max_listen_connections, error)) {
    return fail("cannot_listen", fmt::format("cannot listen on {} port {}: {}", options.address, options.port,
                                             error.message()));
  }
  doorway->accept();
  return doorway;
}

}  // namespace cbc::http
