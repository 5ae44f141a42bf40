#include "cbc/sctp/sctp.hpp"

#include "connection.hpp"

namespace cbc::sctp {
namespace {

class OwnedConnection final : public Association {
 public:
  explicit OwnedConnection(std::shared_ptr<Connection> connection) : connection_(std::move(connection)) {}
  ~OwnedConnection() override { connection_->close(); }
  void send(Bytes message) override { connection_->send(std::move(message)); }
  std::size_t queued_octets() const override { return connection_->queued_octets(); }
  void set_reading(bool reading) override { connection_->set_reading(reading); }

 private:
  std::shared_ptr<Connection> connection_;
};

/// Hands out associations. Like a connection, it outlives a handler that destroys its owner.
struct Reception : std::enable_shared_from_this<Reception> {
  Reception(io::Loop& io_loop, const Options& given) : loop(io_loop), options(given) {}

  void schedule() {
    loop.post([weak = weak_from_this()] {
      if (const auto self = weak.lock()) self->accept_all();
    });
  }

  void accept_all() {
    while (acceptor) {
      auto socket = acceptor->accept();
      if (!socket) return acceptor->wait([this] { schedule(); });
      hand_out(std::move(socket));
    }
  }

  void hand_out(std::unique_ptr<Socket> socket) {
    const auto connection = std::make_shared<Connection>(loop, options, std::move(socket), true);
    auto handlers = on_accept(std::make_unique<OwnedConnection>(connection));
    connection->start(std::move(handlers), [weak = weak_from_this()](std::unique_ptr<Socket> restarted) {
      if (const auto self = weak.lock(); self && self->acceptor) self->hand_out(std::move(restarted));
    });
  }

  io::Loop& loop;
  Options options;
  std::unique_ptr<Acceptor> acceptor;
  Listener::AcceptHandler on_accept;
};

class OwnedReception final : public Listener {
 public:
  OwnedReception(std::shared_ptr<Reception> reception, Endpoint endpoint)
      : reception_(std::move(reception)), endpoint_(std::move(endpoint)) {}
  ~OwnedReception() override { reception_->acceptor.reset(); }
  const Endpoint& endpoint() const override { return endpoint_; }

 private:
  std::shared_ptr<Reception> reception_;
  Endpoint endpoint_;
};

}  // namespace

Result<> check_available(Transport transport) {
  return transport == Transport::kernel ? kernel::check_available() : Result<>();
}

std::size_t send_limit(Transport transport, const Options& options) {
  return transport == Transport::kernel ? kernel::send_limit(options) : SIZE_MAX;
}

std::unique_ptr<Association> connect(io::Loop& loop, const Endpoint& remote, const Options& options,
                                     Association::Handlers handlers) {
  const auto open = remote.transport == Transport::kernel ? kernel::connect : udp::connect;
  auto connection = std::make_shared<Connection>(loop, options, open(loop, remote, options), false);
  connection->start(std::move(handlers));
  return std::make_unique<OwnedConnection>(std::move(connection));
}

Result<std::unique_ptr<Listener>> listen(io::Loop& loop, const Endpoint& local, const Options& options,
                                         Listener::AcceptHandler on_accept) {
  Endpoint taken = local;
  auto acceptor = (local.transport == Transport::kernel ? kernel::listen : udp::listen)(loop, taken, options);
  if (!acceptor) return fail(acceptor.error());
  auto reception = std::make_shared<Reception>(loop, options);
  reception->acceptor = std::move(*acceptor);
  reception->on_accept = std::move(on_accept);
  reception->schedule();
  return std::make_unique<OwnedReception>(std::move(reception), std::move(taken));
}

}  // namespace cbc::sctp
