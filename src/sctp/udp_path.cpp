#include "udp_path.hpp"

#include <usrsctp.h>

#include <algorithm>
#include <deque>
#include <mutex>
#include <utility>

namespace cbc::sctp::udp {
namespace {

constexpr std::size_t kUdpBuffer = std::size_t{4} << 20;
/// Each may have usrsctp send several more.
constexpr int kDatagramsPerTurn = 16;
/// usrsctp does not tell when its next timer is due. Only retransmissions and heartbeats hang on this.
constexpr Millis kTick{50};
/// Time for usrsctp to free the sockets of an address before another path gets it.
constexpr Millis kQuarantine{2000};

/// usrsctp is one stack for the whole process, whichever loops use it.
struct Stack {
  struct Spare {
    void* address;
    SteadyTime since;
  };

  std::once_flag started;
  /// For the paths and what `Path::output` touches. Never held during a call that makes usrsctp send.
  std::mutex mutex;
  /// Each address points at its slot here. Slots stay registered and are used again: deregistering one would
  /// set a thread of usrsctp to work on our sockets.
  std::deque<Path*> slots;
  std::deque<Spare> spares;

  std::mutex clock_mutex;
  SteadyTime clock = Now::from_clocks().steady;
};

Stack& stack() {
  static Stack instance;
  return instance;
}

SteadyTime advance_clock() {
  const std::scoped_lock lock(stack().clock_mutex);
  const SteadyTime now = Now::from_clocks().steady;
  const Millis elapsed = std::min<Millis>(now - std::exchange(stack().clock, now), Seconds{60});
  if (elapsed.count() > 0) usrsctp_handle_timers(static_cast<std::uint32_t>(elapsed.count()));
  return now;
}

void* take_address(Path* path, SteadyTime now) {
  std::unique_lock lock(stack().mutex);
  auto& spares = stack().spares;
  if (!spares.empty() && now - spares.front().since > kQuarantine) {
    void* address = spares.front().address;
    spares.pop_front();
    *static_cast<Path**>(address) = path;
    return address;
  }
  void* address = static_cast<void*>(&stack().slots.emplace_back(path));
  lock.unlock();
  usrsctp_register_address(address);
  return address;
}

}  // namespace

Result<std::shared_ptr<Port>> Port::open(io::Loop& loop, const Address& address, Role role) {
  const int fd = socket(address.family(), SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
  if (fd < 0) return fail(system_error("cannot open a UDP socket"));
  auto port = std::make_shared<Port>(loop, fd);
  const int on = 1;
  setsockopt(fd, IPPROTO_IP, IP_RECVERR, &on, sizeof on);
  if (address.family() == AF_INET6) setsockopt(fd, IPPROTO_IPV6, IPV6_RECVERR, &on, sizeof on);
  if ((role == Role::client ? ::connect : ::bind)(fd, address.data(), address.size()) != 0) {
    return fail(system_error(role == Role::client ? "cannot connect" : "cannot bind"));
  }
  port->await();
  return port;
}

// The kernel charges a datagram about twice its size, and several peers may share the socket.
Port::Port(io::Loop& loop, int fd)
    : loop_(loop),
      descriptor_(loop, fd),
      window_(static_cast<int>(raise_buffer(fd, SO_RCVBUF, kUdpBuffer) / 4)) {
  raise_buffer(fd, SO_SNDBUF, kUdpBuffer);
}

void Port::send(const Address& to, ByteView packet) const {
  // The first try may only collect the ICMP error of an earlier datagram. SCTP repairs any other loss.
  for (int tries = 0; tries < 2; ++tries) {
    if (sendto(descriptor_.fd(), packet.data(), packet.size(), 0, to.data(), to.size()) >= 0) return;
  }
}

void Port::await() {
  descriptor_.when_readable([this] { read_slice(); });
}

void Port::read_slice() {
  loop_.post_slice([weak = weak_from_this()] {
    const auto self = weak.lock();
    if (!self) return;
    if (self->read_datagrams()) return self->read_slice();
    self->read_errors();
    self->await();
  });
}

bool Port::read_datagrams() {
  std::array<std::uint8_t, 65536> buffer;
  for (int count = 0; count < kDatagramsPerTurn; ++count) {
    Address from;
    socklen_t from_size = sizeof from;
    const ssize_t size = recvfrom(descriptor_.fd(), buffer.data(), buffer.size(), 0, from.data(), &from_size);
    if (size < 0 && errno == EAGAIN) return false;
    if (size <= static_cast<ssize_t>(sizeof(sctp_common_header))) continue;
    if (on_stranger && !paths_.contains(from)) on_stranger(from);
    if (const auto path = paths_.find(from); path != paths_.end()) {
      path->second->input(*this, {buffer.data(), static_cast<std::size_t>(size)});
    }
  }
  return true;
}

void Port::read_errors() {
  for (int count = 0; count < kDatagramsPerTurn; ++count) {
    Address to;
    std::array<std::uint8_t, 8> quoted{};
    alignas(cmsghdr) std::array<std::uint8_t, 256> control{};
    iovec part{quoted.data(), quoted.size()};
    msghdr header{to.data(), sizeof to, &part, 1, control.data(), control.size(), 0};
    if (recvmsg(descriptor_.fd(), &header, MSG_ERRQUEUE) < 0) return;
    const cmsghdr* report = CMSG_FIRSTHDR(&header);
    if (report == nullptr) continue;
    // The error number leads `sock_extended_err`.
    std::uint32_t error = 0;
    std::copy_n(CMSG_DATA(report), sizeof error, reinterpret_cast<std::uint8_t*>(&error));
    const auto path = paths_.find(to);
    if (error == ECONNREFUSED && path != paths_.end()) path->second->unreachable(quoted);
  }
}

Path::Path(io::Loop& loop, std::vector<Route> routes) : routes_(std::move(routes)), timer_(loop) {
  std::call_once(stack().started, [] {
    usrsctp_init_nothreads(0, &Path::output, nullptr);
    // Neither addresses nor ECN bits pass through AF_CONN.
    usrsctp_sysctl_set_sctp_auto_asconf(0);
    usrsctp_sysctl_set_sctp_asconf_enable(0);
    usrsctp_sysctl_set_sctp_ecn_enable(0);
  });
  address_ = take_address(this, advance_clock());
  for (const Route& route : routes_) route.port->paths_[route.remote] = this;
  tick();
}

Path::~Path() {
  for (const Route& route : routes_) route.port->paths_.erase(route.remote);
  const std::scoped_lock lock(stack().mutex);
  *static_cast<Path**>(address_) = nullptr;
  stack().spares.push_back({address_, Now::from_clocks().steady});
}

bool Path::is_loopback() const { return std::ranges::all_of(routes_, &Address::is_loopback, &Route::remote); }

int Path::output(void* address, void* packet, std::size_t size, std::uint8_t /*tos*/,
                 std::uint8_t /*set_df*/) {
  const std::scoped_lock lock(stack().mutex);
  Path* path = *static_cast<Path**>(address);
  if (path == nullptr) return 0;
  const ByteView octets(static_cast<const std::uint8_t*>(packet), size);
  std::copy_n(octets.begin(), path->last_header_.size(), path->last_header_.begin());
  const Route& route = path->routes_[path->next_route_];
  if (!path->answered_) path->next_route_ = (path->next_route_ + 1) % path->routes_.size();
  route.port->send(route.remote, octets);
  return 0;
}

void Path::input(const Port& port, ByteView packet) {
  if (!answered_) {
    const std::scoped_lock lock(stack().mutex);
    answered_ = true;
    while (routes_[next_route_].port.get() != &port) next_route_ = (next_route_ + 1) % routes_.size();
  }
  refusals_ = 0;
  usrsctp_conninput(address_, packet.data(), packet.size(), 0);
  wake();
}

void Path::unreachable(ByteView quoted) {
  {
    // RFC 6951 section 5.5: ICMP counts only if it quotes the association's ports and tag.
    const std::scoped_lock lock(stack().mutex);
    if (!std::ranges::equal(quoted, last_header_)) return;
  }
  refusals_ = answered_ ? routes_.size() : refusals_ + 1;
  wake();
}

void Path::tick() {
  const SteadyTime now = advance_clock();
  wake();
  // All paths tick at the same moments, so that the process wakes once for them.
  timer_.after(kTick - now.time_since_epoch() % kTick, [this] { tick(); });
}

void Path::wake() const {
  for (const auto& [owner, watcher] : watchers) watcher();
}

}  // namespace cbc::sctp::udp
