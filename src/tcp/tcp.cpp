#include "cbc/tcp/tcp.hpp"

#include <fmt/core.h>
#include <netinet/tcp.h>

#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/tcp.hpp>

namespace cbc::tcp {
namespace {

namespace asio = boost::asio;
using Tcp = asio::ip::tcp;
using Socket = asio::basic_stream_socket<Tcp, asio::io_context::executor_type>;
using ErrorCode = boost::system::error_code;

constexpr Millis kAcceptPause{100};
/// A long message gets the patience anew for each so many.
constexpr std::size_t kProgressOctets = 4096;

/// SABP has no keep-alive, so the kernel has to notice a peer that is gone. That takes it 25 s.
void tune(Socket& socket) {
  const auto set = [&](int level, int option, int value) {
    setsockopt(socket.native_handle(), level, option, &value, sizeof value);
  };
  set(IPPROTO_TCP, TCP_NODELAY, 1);
  set(SOL_SOCKET, SO_KEEPALIVE, 1);
  set(IPPROTO_TCP, TCP_KEEPIDLE, 10);
  set(IPPROTO_TCP, TCP_KEEPINTVL, 5);
  set(IPPROTO_TCP, TCP_USER_TIMEOUT, 25'000);
}

/// Asio's handlers hold it, so it outlives its Connection.
class Stream : public std::enable_shared_from_this<Stream> {
 public:
  Stream(io::Loop& loop, Socket socket, Options options)
      : loop_(loop), socket_(std::move(socket)), options_(std::move(options)) {}

  void connect(const Endpoint& to) {
    ErrorCode error;
    const Tcp::endpoint target(asio::ip::make_address(to.address, error), to.port);
    if (!error && !socket_.open(target.protocol(), error) && !options_.source.empty()) {
      const auto source = asio::ip::make_address(options_.source, error);
      if (!error) (void)socket_.bind({source, 0}, error);
    }
    if (error) return loop_.post([self = shared_from_this(), error] { self->connected(error); });
    patience_.after(options_.patience, [this] { connected(asio::error::timed_out); });
    socket_.async_connect(target, [self = shared_from_this()](ErrorCode result) { self->connected(result); });
  }

  void start() {
    if (closed_) return;
    up_ = true;
    tune(socket_);
    read();
    write();
  }

  void send(Bytes octets) {
    if (waiting_.empty()) {
      waiting_ = std::move(octets);
    } else {
      waiting_.insert(waiting_.end(), octets.begin(), octets.end());
    }
    write();
  }

  std::size_t queued_octets() const { return waiting_.size() + leaving_.size() - left_; }

  void set_reading(bool reading) {
    wants_input_ = reading;
    read();
  }

  void close() {
    ErrorCode ignored;
    closed_ = true;
    patience_.cancel();
    (void)socket_.close(ignored);
  }

  Connection::Handlers handlers;

 private:
  void connected(ErrorCode error) {
    if (closed_) return;
    patience_.cancel();
    if (error) return end("cannot connect: " + error.message());
    start();
    handlers.on_up();
  }

  void read() {
    if (!up_ || closed_ || !wants_input_ || std::exchange(reading_, true)) return;
    socket_.async_read_some(asio::buffer(chunk_),
                            [self = shared_from_this()](ErrorCode error, std::size_t size) {
                              self->reading_ = false;
                              if (!self->closed_) self->on_read(error, size);
                            });
  }

  void on_read(ErrorCode error, std::size_t size) {
    if (error) {
      const std::string reason =
          error == asio::error::eof ? "the peer closed the connection" : error.message();
      return unread_.empty() ? end(reason) : reject(cut_off(reason), unread_);
    }
    unread_.insert(unread_.end(), chunk_.data(), chunk_.data() + size);
    ByteView rest = unread_;
    while (!rest.empty()) {
      const auto length = options_.framer(rest);
      if (!length) return reject(length.error().detail, rest);
      if (*length > options_.max_message)
        return reject(fmt::format("a message of {} octets is longer than {}", *length, options_.max_message),
                      rest);
      if (*length == 0 || *length > rest.size()) break;
      handlers.on_message(rest.first(*length));
      if (closed_) return;
      rest = rest.subspan(*length);
    }
    // Later messages that trickle in behind a cut-off one must not pass for its progress.
    const bool has_begun = rest.size() <= size;
    unread_.erase(unread_.begin(), unread_.end() - std::ssize(rest));
    if (unread_.empty()) {
      patience_.cancel();
    } else if (has_begun || unread_.size() / kProgressOctets != (unread_.size() - size) / kProgressOctets) {
      await_rest();
    }
    read();
  }

  void await_rest() {
    patience_.after(options_.patience, [this] {
      ErrorCode ignored;
      // The wait may have been our own.
      if (!wants_input_ || socket_.available(ignored) > 0) return await_rest();
      reject(cut_off(fmt::format("the rest did not come within {} ms", options_.patience.count())), unread_);
    });
  }

  std::string cut_off(std::string_view why) const {
    const std::size_t length = options_.framer(unread_).value_or(0);
    return fmt::format("a message was cut off after {}{} octets: {}", unread_.size(),
                       length == 0 ? "" : fmt::format(" of {}", length), why);
  }

  void write() {
    if (!up_ || closed_ || writing_) return;
    if (left_ == leaving_.size()) {
      leaving_ = std::exchange(waiting_, {});
      left_ = 0;
    }
    if (leaving_.empty()) return;
    writing_ = true;
    socket_.async_write_some(asio::buffer(leaving_) + left_,
                             [self = shared_from_this()](ErrorCode error, std::size_t size) {
                               self->writing_ = false;
                               self->left_ += size;
                               error ? self->end(error.message()) : self->write();
                             });
  }

  void reject(const std::string& fault, ByteView unread) {
    const auto self = shared_from_this();
    if (handlers.on_garbage) handlers.on_garbage(fault, unread);
    end(fault);
  }

  void end(std::string reason) {
    if (closed_) return;
    const auto self = shared_from_this();
    close();
    handlers.on_down(std::move(reason));
  }

  io::Loop& loop_;
  Socket socket_;
  Options options_;
  io::Timer patience_{loop_};
  bool up_ = false;
  bool closed_ = false;
  bool wants_input_ = true;
  bool reading_ = false;
  bool writing_ = false;
  std::array<std::uint8_t, 32768> chunk_{};
  Bytes unread_;
  Bytes waiting_;
  Bytes leaving_;
  /// Of `leaving_`.
  std::size_t left_ = 0;
};

class OwnedStream final : public Connection {
 public:
  OwnedStream(std::shared_ptr<Stream> stream, Endpoint remote)
      : stream_(std::move(stream)), remote_(std::move(remote)) {}
  ~OwnedStream() override { stream_->close(); }

  void send(Bytes octets) override { stream_->send(std::move(octets)); }
  std::size_t queued_octets() const override { return stream_->queued_octets(); }
  void set_reading(bool reading) override { stream_->set_reading(reading); }
  const Endpoint& remote() const override { return remote_; }

 private:
  std::shared_ptr<Stream> stream_;
  Endpoint remote_;
};

struct Acceptor : std::enable_shared_from_this<Acceptor> {
  Acceptor(io::Loop& owner, Options given, Listener::AcceptHandler handler)
      : loop(owner), options(std::move(given)), on_accept(std::move(handler)) {}

  void accept() {
    socket.async_accept([weak = weak_from_this()](ErrorCode error, Socket accepted) {
      const auto self = weak.lock();
      if (!self) return;
      // Out of descriptors, the next try would fail at once.
      if (error) return self->pause.after(kAcceptPause, [raw = self.get()] { raw->accept(); });
      self->accept();
      self->admit(std::move(accepted));
    });
  }

  void admit(Socket accepted) {
    ErrorCode error;
    const Tcp::endpoint remote = accepted.remote_endpoint(error);
    if (error) return;
    const auto stream = std::make_shared<Stream>(loop, std::move(accepted), options);
    stream->handlers = on_accept(std::make_unique<OwnedStream>(
        stream, Endpoint{canonical(remote.address().to_string()), remote.port()}));
    stream->start();
  }

  io::Loop& loop;
  Options options;
  Listener::AcceptHandler on_accept;
  asio::basic_socket_acceptor<Tcp, asio::io_context::executor_type> socket{loop.context()};
  io::Timer pause{loop};
};

struct OwnedAcceptor final : Listener {
  const Endpoint& endpoint() const override { return local; }

  std::shared_ptr<Acceptor> acceptor;
  Endpoint local;
};

}  // namespace

std::string canonical(const std::string& address) {
  ErrorCode error;
  const auto parsed = asio::ip::make_address(address, error);
  if (error) return address;
  if (parsed.is_v6() && parsed.to_v6().is_v4_mapped())
    return asio::ip::make_address_v4(asio::ip::v4_mapped, parsed.to_v6()).to_string();
  return parsed.to_string();
}

std::unique_ptr<Connection> connect(io::Loop& loop, const Endpoint& remote, const Options& options,
                                    Connection::Handlers handlers) {
  auto stream = std::make_shared<Stream>(loop, Socket(loop.context()), options);
  stream->handlers = std::move(handlers);
  stream->connect(remote);
  return std::make_unique<OwnedStream>(std::move(stream), Endpoint{canonical(remote.address), remote.port});
}

Result<std::unique_ptr<Listener>> listen(io::Loop& loop, const Endpoint& local, const Options& options,
                                         Listener::AcceptHandler on_accept) {
  auto listener = std::make_unique<OwnedAcceptor>();
  listener->acceptor = std::make_shared<Acceptor>(loop, options, std::move(on_accept));
  auto& socket = listener->acceptor->socket;
  ErrorCode error;
  const Tcp::endpoint endpoint(asio::ip::make_address(local.address, error), local.port);
  if (error || socket.open(endpoint.protocol(), error) ||
      socket.set_option(asio::socket_base::reuse_address(true), error) || socket.bind(endpoint, error) ||
      socket.listen(asio::socket_base::max_listen_connections, error)) {
    return fail("cannot_listen",
                fmt::format("cannot listen on {} port {}: {}", local.address, local.port, error.message()));
  }
  listener->local = {local.address, socket.local_endpoint().port()};
  listener->acceptor->accept();
  return listener;
}

}  // namespace cbc::tcp
