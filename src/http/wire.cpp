#include "wire.hpp"

#include <fmt/core.h>

#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/ssl/context.hpp>
#include <boost/asio/ssl/stream.hpp>
#include <fstream>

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

  void handshake(std::function<void(bool)> done) override {
    if (!tls_) return done(true);
    tls_->async_handshake(asio::ssl::stream_base::server,
                          [self = shared_from_this(), done](ErrorCode error) { done(!error); });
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
    (void)socket_.close(ignored);
  }

 private:
  Socket socket_;
  std::optional<asio::ssl::stream<Socket&>> tls_;
  std::array<char, 32768> buffer_;
};

Result<asio::ssl::context> load_tls(const TlsOptions& options) {
  asio::ssl::context context(asio::ssl::context::tls_server);
  SSL_CTX_set_min_proto_version(context.native_handle(), TLS1_2_VERSION);
  SSL_CTX_set_options(context.native_handle(), SSL_OP_NO_RENEGOTIATION);
  // An encrypted key must fail, and not ask at the terminal.
  context.set_password_callback([](std::size_t, auto) { return std::string(); });
  const auto refuse = [](std::string_view what, const std::string& file, const ErrorCode& error) {
    return fail("bad_tls", fmt::format("cannot use the TLS {} {}: {}", what, file,
                                       std::ifstream(file) ? error.message() : "it cannot be read"));
  };
  ErrorCode error;
  if (context.use_certificate_chain_file(options.certificate, error)) {
    return refuse("certificate", options.certificate, error);
  }
  if (context.use_private_key_file(options.key, asio::ssl::context::pem, error)) {
    return refuse("key", options.key, error);
  }
  if (SSL_CTX_check_private_key(context.native_handle()) != 1) {
    return fail("bad_tls", fmt::format("the TLS key {} is not the certificate's", options.key.string()));
  }
  return context;
}

std::string to_string(const Tcp::endpoint& endpoint) {
  const std::string address = endpoint.address().to_string();
  return fmt::format("{}:{}", endpoint.address().is_v6() ? "[" + address + "]" : address, endpoint.port());
}

struct TcpDoorway final : Doorway, std::enable_shared_from_this<TcpDoorway> {
  explicit TcpDoorway(io::Loop& loop) : acceptor(loop.context()), pause(loop) {}

  std::uint16_t port() const override { return acceptor.local_endpoint().port(); }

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

}  // namespace

Result<std::shared_ptr<Doorway>> Doorway::open(io::Loop& loop, const ServerOptions& options,
                                               Handler handler) {
  auto doorway = std::make_shared<TcpDoorway>(loop);
  doorway->handler = std::move(handler);
  if (options.tls) {
    auto tls = load_tls(*options.tls);
    if (!tls) return fail(tls.error());
    doorway->tls = std::move(*tls);
  }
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
