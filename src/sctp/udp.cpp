#include <fmt/core.h>
#include <usrsctp.h>

#include <algorithm>
#include <cstring>
#include <list>
#include <utility>

#include "socket.hpp"
#include "udp_path.hpp"

namespace cbc::sctp::udp {
namespace {

constexpr int kSendBuffer = 2 << 20;
constexpr std::size_t kSendPiece = std::size_t{128} << 10;
/// With the SCTP, UDP and IPv6 headers this stays within the 1,280 octets that every IPv6 link carries.
constexpr std::uint32_t kMtu = 1200;
constexpr std::uint32_t kLoopbackMtu = 8192;
/// Senders without an association are remembered for the time of a handshake, and only so many.
constexpr Millis kHandshakeTime{10000};
constexpr std::size_t kMaxStrangers = 256;
constexpr std::uint16_t kDefaultPort = 29168;

/// Closes with an ABORT, which leaves at once: the UDP socket may not last through a shutdown.
struct Abort {
  void operator()(struct socket* handle) const {
    const linger abort{.l_onoff = 1, .l_linger = 0};
    usrsctp_setsockopt(handle, SOL_SOCKET, SO_LINGER, &abort, sizeof abort);
    usrsctp_close(handle);
  }
};
using Handle = std::unique_ptr<struct socket, Abort>;

template <class Value>
bool set(const Handle& handle, int option, const Value& value, int level = IPPROTO_SCTP) {
  return usrsctp_setsockopt(handle.get(), level, option, &value, sizeof value) == 0;
}

bool tune(const Handle& handle, const Path& path) {
  using namespace tuning;
  const sctp_paddrparams parameters{.spp_hbinterval = kHeartbeatMs,
                                    .spp_pathmtu = path.is_loopback() ? kLoopbackMtu : kMtu,
                                    .spp_flags = SPP_HB_ENABLE | SPP_PMTUD_DISABLE,
                                    .spp_pathmaxrxt = kMaxRetransmissions};
  return usrsctp_set_non_blocking(handle.get(), 1) == 0 && set(handle, SO_SNDBUF, kSendBuffer, SOL_SOCKET) &&
         set(handle, SO_RCVBUF, path.window(), SOL_SOCKET) && set(handle, SCTP_NODELAY, 1) &&
         set(handle, SCTP_EXPLICIT_EOR, 1) &&
         set(handle, SCTP_RTOINFO,
             sctp_rtoinfo{.srto_initial = kRtoInitialMs, .srto_max = kRtoMaxMs, .srto_min = kRtoMinMs}) &&
         set(handle, SCTP_INITMSG,
             sctp_initmsg{.sinit_max_attempts = kMaxRetransmissions, .sinit_max_init_timeo = kRtoMaxMs}) &&
         set(handle, SCTP_ASSOCINFO, sctp_assocparams{.sasoc_asocmaxrxt = kMaxRetransmissions}) &&
         set(handle, SCTP_PEER_ADDR_PARAMS, parameters) &&
         set(handle, SCTP_DELAYED_SACK, sctp_sack_info{.sack_freq = 1}) &&
         set(handle, SCTP_EVENT, sctp_event{.se_type = SCTP_ASSOC_CHANGE, .se_on = 1});
}

/// Calls `usrsctp_bind` or `usrsctp_connect`.
bool attach(decltype(usrsctp_bind) function, const Handle& handle, const Path& path, std::uint16_t port) {
  sockaddr_conn address{.sconn_family = AF_CONN, .sconn_port = htons(port), .sconn_addr = path.address()};
  return function(handle.get(), reinterpret_cast<sockaddr*>(&address), sizeof address) == 0;
}

Result<Handle> open_socket(const Path& path, std::uint16_t port) {
  Handle handle(usrsctp_socket(AF_CONN, SOCK_STREAM, IPPROTO_SCTP, nullptr, nullptr, 0, nullptr));
  if (!handle || !tune(handle, path) || !attach(usrsctp_bind, handle, path, port)) {
    return fail(system_error("cannot open a usrsctp socket"));
  }
  return handle;
}

class UdpSocket final : public Socket {
 public:
  UdpSocket(std::shared_ptr<Path> path, Handle handle, std::uint32_t ppid)
      : path_(std::move(path)), handle_(std::move(handle)), ppid_(ppid) {}
  ~UdpSocket() override { path_->watchers.erase(this); }

  Result<Received> receive(std::span<std::uint8_t> buffer) override {
    sctp_rcvinfo info{};
    socklen_t info_size = sizeof info;
    unsigned info_type = 0;
    int flags = 0;
    const ssize_t size = usrsctp_recvv(handle_.get(), buffer.data(), buffer.size(), nullptr, nullptr, &info,
                                       &info_size, &info_type, &flags);
    if (size < 0 && errno != EAGAIN) return fail(system_error("the association failed"));
    if (size < 0 && path_->refused()) return fail(ended("connection refused: the peer's UDP port is closed"));
    if (size < 0) return Received{};
    if (size == 0) return fail(ended("the peer shut the association down"));
    if ((flags & MSG_TRUNC) != 0) return fail(ended("the association ended within a message"));
    if ((flags & MSG_NOTIFICATION) == 0) {
      return Received{(flags & MSG_EOR) != 0 ? Received::Kind::last_part : Received::Kind::part,
                      static_cast<std::size_t>(size)};
    }
    sctp_assoc_change change{};
    std::memcpy(&change, buffer.data(), sizeof change);
    if (change.sac_type != SCTP_ASSOC_CHANGE) return Received{Received::Kind::other_event};
    return association_change<SCTP_COMM_UP, SCTP_RESTART, SCTP_COMM_LOST, SCTP_CANT_STR_ASSOC>(
        change.sac_state);
  }

  Result<std::size_t> send(ByteView rest, bool more) override {
    if (std::exchange(bundling_, more) != more) set(handle_, SCTP_NODELAY, more ? 0 : 1);
    const std::size_t piece = std::min(rest.size(), kSendPiece);
    sctp_sndinfo info{.snd_ppid = htonl(ppid_)};
    if (piece == rest.size()) info.snd_flags = SCTP_EOR;
    const ssize_t size = usrsctp_sendv(handle_.get(), rest.data(), piece, nullptr, 0, &info, sizeof info,
                                       SCTP_SENDV_SNDINFO, 0);
    if (size >= 0) return static_cast<std::size_t>(size);
    if (errno == EAGAIN) return 0;
    return fail(system_error("cannot send"));
  }

  void wait(bool /*sending*/, io::Task wake) override { path_->watchers[this] = std::move(wake); }

 private:
  std::shared_ptr<Path> path_;
  Handle handle_;
  std::uint32_t ppid_;
  bool bundling_ = false;
};

/// Gives each sender a listening socket on its own path. One for all paths would keep a second listener, on
/// another UDP port, from using the same SCTP port.
class UdpAcceptor final : public Acceptor {
 public:
  UdpAcceptor(io::Loop& loop, std::uint16_t sctp_port, std::uint32_t ppid)
      : loop_(loop), sctp_port_(sctp_port), ppid_(ppid) {}

  ~UdpAcceptor() override {
    for (const auto& port : ports_) port->on_stranger = nullptr;
    for (const Peer& peer : peers_) peer.path->watchers.erase(this);
  }

  void add(const std::shared_ptr<Port>& port) {
    port->on_stranger = [this, index = ports_.size()](const Address& from) { greet({ports_[index], from}); };
    ports_.push_back(port);
  }

  std::unique_ptr<Socket> accept() override {
    const SteadyTime now = Now::from_clocks().steady;
    peers_.remove_if(
        [&](const Peer& peer) { return peer.is_stranger() && now - peer.since > kHandshakeTime; });
    for (const Peer& peer : peers_) {
      Handle handle(usrsctp_accept(peer.listening.get(), nullptr, nullptr));
      if (!handle) continue;
      usrsctp_set_non_blocking(handle.get(), 1);
      return std::make_unique<UdpSocket>(peer.path, std::move(handle), ppid_);
    }
    return nullptr;
  }

  void wait(io::Task wake) override { wake_ = std::move(wake); }

 private:
  struct Peer {
    std::shared_ptr<Path> path;
    Handle listening;
    SteadyTime since;
    bool is_stranger() const { return path.use_count() == 1; }
  };

  void greet(const Path::Route& route) {
    if (std::cmp_greater_equal(std::ranges::count_if(peers_, &Peer::is_stranger), kMaxStrangers)) return;
    auto path = std::make_shared<Path>(loop_, std::vector{route});
    auto listening = open_socket(*path, sctp_port_);
    if (!listening || usrsctp_listen(listening->get(), 8) != 0) return;
    path->watchers[this] = [this] {
      if (wake_) std::exchange(wake_, nullptr)();
    };
    peers_.push_back({std::move(path), std::move(*listening), Now::from_clocks().steady});
  }

  io::Loop& loop_;
  std::uint16_t sctp_port_;
  std::uint32_t ppid_;
  std::vector<std::shared_ptr<Port>> ports_;
  std::list<Peer> peers_;
  io::Task wake_;
};

}  // namespace

Result<std::unique_ptr<Socket>> connect(io::Loop& loop, const Endpoint& remote, const Options& options) {
  const auto addresses = Address::parse(remote.addresses, remote.udp_port);
  if (!addresses) return fail(addresses.error());
  std::vector<Path::Route> routes;
  Error last_error;
  for (const Address& address : *addresses) {
    if (auto port = Port::open(loop, address, Port::Role::client)) {
      routes.push_back({std::move(*port), address});
    } else {
      last_error = port.error();
    }
  }
  if (routes.empty()) return fail(last_error);
  // The UDP port is unique on this host, so as the SCTP port it keeps a peer from confusing two clients.
  const std::uint16_t local_port = routes.front().port->number();
  auto path = std::make_shared<Path>(loop, std::move(routes));
  auto handle = open_socket(*path, local_port);
  if (!handle) return fail(handle.error());
  if (!attach(usrsctp_connect, *handle, *path, remote.port) && errno != EINPROGRESS) {
    return fail(system_error("cannot connect"));
  }
  return std::make_unique<UdpSocket>(std::move(path), std::move(*handle), options.ppid);
}

Result<std::unique_ptr<Acceptor>> listen(io::Loop& loop, Endpoint& local, const Options& options) {
  auto addresses = Address::parse(local.addresses, local.udp_port);
  if (!addresses) return fail(addresses.error());
  // Inside a UDP port of its own, every SCTP port is free.
  if (local.port == 0) local.port = kDefaultPort;
  auto acceptor = std::make_unique<UdpAcceptor>(loop, local.port, options.ppid);
  for (std::size_t i = 0; i < addresses->size(); ++i) {
    (*addresses)[i].set_port(local.udp_port);
    const auto port = Port::open(loop, (*addresses)[i], Port::Role::server);
    if (!port) {
      return fail(port.error().code,
                  fmt::format("{} UDP port {}: {}", local.addresses[i], local.udp_port, port.error().detail));
    }
    local.udp_port = (*port)->number();
    acceptor->add(*port);
  }
  return acceptor;
}

}  // namespace cbc::sctp::udp
