#include <fmt/format.h>
#include <netinet/in.h>
#include <netinet/sctp.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>

#include "descriptor.hpp"
#include "socket.hpp"

namespace cbc::sctp::kernel {
namespace {

constexpr std::size_t kReceiveBuffer = std::size_t{4} << 20;
constexpr Millis kAcceptPause{100};

template <class Value>
bool set(int fd, int option, const Value& value) {
  return setsockopt(fd, IPPROTO_SCTP, option, &value, sizeof value) == 0;
}

Result<int> open_socket(int family) {
  const int fd = socket(family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, IPPROTO_SCTP);
  if (fd >= 0) return fd;
  if (errno != EPROTONOSUPPORT && errno != ESOCKTNOSUPPORT) return fail(system_error("cannot open SCTP"));
  return fail("sctp_unavailable",
              "this kernel has no SCTP: load its sctp module, or set transport = \"sctp-udp\" for SCTP over "
              "UDP (RFC 6951)");
}

/// Linux doubles the size that is asked for, which leaves room for its own bookkeeping.
std::size_t raise_send_buffer(int fd, const Options& options) {
  return raise_buffer(fd, SO_SNDBUF, std::max(options.max_message, Options{}.max_message));
}

bool tune(int fd, const Options& options, bool multi_homed) {
  using namespace tuning;
  raise_send_buffer(fd, options);
  raise_buffer(fd, SO_RCVBUF, kReceiveBuffer);
  sctp_paddrparams path{};
  path.spp_hbinterval = kHeartbeatMs;
  path.spp_flags = SPP_HB_ENABLE;
  // A dead path must be given up well before the association is.
  path.spp_pathmaxrxt = multi_homed ? kMaxRetransmissions / 2 : kMaxRetransmissions;
  return set(fd, SCTP_NODELAY, 1) &&
         set(fd, SCTP_RTOINFO,
             sctp_rtoinfo{.srto_initial = kRtoInitialMs, .srto_max = kRtoMaxMs, .srto_min = kRtoMinMs}) &&
         set(fd, SCTP_INITMSG,
             sctp_initmsg{.sinit_max_attempts = kMaxRetransmissions, .sinit_max_init_timeo = kRtoMaxMs}) &&
         set(fd, SCTP_ASSOCINFO, sctp_assocparams{.sasoc_asocmaxrxt = kMaxRetransmissions}) &&
         set(fd, SCTP_PEER_ADDR_PARAMS, path) && set(fd, SCTP_DELAYED_SACK, sctp_sack_info{.sack_freq = 1}) &&
         set(fd, SCTP_DEFAULT_SNDINFO, sctp_sndinfo{.snd_ppid = htonl(options.ppid)}) &&
         // Only the leading fields, which every kernel knows: no data events, but association changes.
         set(fd, SCTP_EVENTS, std::array<std::uint8_t, 2>{0, 1});
}

/// A tuned socket, with its addresses packed as `sctp_bindx` and `sctp_connectx` take them.
struct Prepared {
  std::unique_ptr<Descriptor> descriptor;
  Bytes packed;
  int count = 0;
  sockaddr* addresses() { return reinterpret_cast<sockaddr*>(packed.data()); }
};

Result<Prepared> prepare(io::Loop& loop, const Endpoint& endpoint, const Options& options) {
  const auto addresses = Address::parse(endpoint.addresses, endpoint.port);
  if (!addresses) return fail(addresses.error());
  Prepared prepared;
  int family = AF_INET;
  for (const Address& address : *addresses) {
    if (address.family() == AF_INET6) family = AF_INET6;
    const auto* octets = reinterpret_cast<const std::uint8_t*>(address.data());
    std::copy_n(octets, address.size(), std::back_inserter(prepared.packed));
    ++prepared.count;
  }
  const auto fd = open_socket(family);
  if (!fd) return fail(fd.error());
  prepared.descriptor = std::make_unique<Descriptor>(loop, *fd);
  if (!tune(*fd, options, prepared.count > 1)) return fail(system_error("cannot set the SCTP options"));
  return prepared;
}

class KernelSocket final : public Socket {
 public:
  explicit KernelSocket(std::unique_ptr<Descriptor> descriptor) : descriptor_(std::move(descriptor)) {}

  ~KernelSocket() override {
    // A shutdown would go on delivering requests that their sender has given up, so those end in an abort.
    sctp_status status{};
    socklen_t size = sizeof status;
    if (getsockopt(descriptor_->fd(), IPPROTO_SCTP, SCTP_STATUS, &status, &size) != 0) return;
    const linger abort{.l_onoff = status.sstat_unackdata > 0, .l_linger = 0};
    setsockopt(descriptor_->fd(), SOL_SOCKET, SO_LINGER, &abort, sizeof abort);
  }

  Result<Received> receive(std::span<std::uint8_t> buffer) override {
    iovec part{buffer.data(), buffer.size()};
    msghdr header{.msg_iov = &part, .msg_iovlen = 1};
    const ssize_t size = recvmsg(descriptor_->fd(), &header, 0);
    if (size < 0 && errno == EAGAIN) return Received{};
    if (size < 0) return fail(system_error("the association failed"));
    if (size == 0) return fail(ended("the peer shut the association down"));
    if ((header.msg_flags & MSG_NOTIFICATION) == 0) {
      return Received{(header.msg_flags & MSG_EOR) != 0 ? Received::Kind::last_part : Received::Kind::part,
                      static_cast<std::size_t>(size)};
    }
    sctp_assoc_change change{};
    std::memcpy(&change, buffer.data(), sizeof change);
    if (change.sac_type != SCTP_ASSOC_CHANGE) return Received{Received::Kind::other_event};
    return association_change<SCTP_COMM_UP, SCTP_RESTART, SCTP_COMM_LOST, SCTP_CANT_STR_ASSOC>(
        change.sac_state);
  }

  Result<std::size_t> send(ByteView rest, bool /*more*/) override {
    const ssize_t size = ::send(descriptor_->fd(), rest.data(), rest.size(), MSG_NOSIGNAL);
    if (size >= 0) return static_cast<std::size_t>(size);
    if (errno == EAGAIN) return 0;
    if (errno != EMSGSIZE) return fail(system_error("cannot send"));
    return fail(ended(fmt::format(
        "a message of {} octets exceeds the send buffer: raise the sysctl net.core.wmem_max", rest.size())));
  }

  void wait(bool sending, io::Task wake) override {
    // A wait for room may be left from an earlier call; it must not run that call's task.
    wake_ = std::move(wake);
    descriptor_->when_readable([this] { wake_(); });
    if (sending) descriptor_->when_writable([this] { wake_(); });
  }

 private:
  std::unique_ptr<Descriptor> descriptor_;
  io::Task wake_;
};

class KernelAcceptor final : public Acceptor {
 public:
  KernelAcceptor(io::Loop& loop, std::unique_ptr<Descriptor> descriptor, const Options& options)
      : loop_(loop), descriptor_(std::move(descriptor)), options_(options), pause_(loop) {}

  std::unique_ptr<Socket> accept() override {
    const int fd = accept4(descriptor_->fd(), nullptr, nullptr, SOCK_NONBLOCK | SOCK_CLOEXEC);
    failing_ = fd < 0 && errno != EAGAIN;
    if (fd < 0) return nullptr;
    raise_send_buffer(fd, options_);
    return std::make_unique<KernelSocket>(std::make_unique<Descriptor>(loop_, fd));
  }

  void wait(io::Task wake) override {
    // Out of descriptors, the socket stays readable.
    if (failing_) return pause_.after(kAcceptPause, std::move(wake));
    descriptor_->when_readable(std::move(wake));
  }

 private:
  io::Loop& loop_;
  std::unique_ptr<Descriptor> descriptor_;
  Options options_;
  io::Timer pause_;
  bool failing_ = false;
};

}  // namespace

Result<> check_available() {
  return open_socket(AF_INET).map([](int fd) { close(fd); });
}

std::size_t send_limit(const Options& options) {
  const auto fd = open_socket(AF_INET);
  if (!fd) return 0;
  const std::size_t limit = raise_send_buffer(*fd, options);
  close(*fd);
  return limit;
}

Result<std::unique_ptr<Socket>> connect(io::Loop& loop, const Endpoint& remote, const Options& options) {
  auto prepared = prepare(loop, remote, options);
  if (!prepared) return fail(prepared.error());
  if (sctp_connectx(prepared->descriptor->fd(), prepared->addresses(), prepared->count, nullptr) != 0 &&
      errno != EINPROGRESS) {
    return fail(system_error("cannot connect"));
  }
  return std::make_unique<KernelSocket>(std::move(prepared->descriptor));
}

Result<std::unique_ptr<Acceptor>> listen(io::Loop& loop, Endpoint& local, const Options& options) {
  auto prepared = prepare(loop, local, options);
  if (!prepared) return fail(prepared.error());
  const auto action =
      fmt::format("cannot listen on {} SCTP port {}", fmt::join(local.addresses, ", "), local.port);
  const int fd = prepared->descriptor->fd();
  const int on = 1;
  setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on);
  if (sctp_bindx(fd, prepared->addresses(), prepared->count, SCTP_BINDX_ADD_ADDR) != 0 ||
      ::listen(fd, SOMAXCONN) != 0) {
    return fail(system_error(action));
  }
  local.port = prepared->descriptor->local_address().port();
  return std::make_unique<KernelAcceptor>(loop, std::move(prepared->descriptor), options);
}

}  // namespace cbc::sctp::kernel
