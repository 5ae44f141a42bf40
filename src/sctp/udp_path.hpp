#pragma once

#include <array>
#include <map>

#include "cbc/base/bytes.hpp"
#include "descriptor.hpp"

/// Carries usrsctp's packets in UDP datagrams (RFC 6951), and drives its timers.
namespace cbc::sctp::udp {

class Path;

/// A UDP socket, which hands each datagram to the path of its sender.
class Port : public std::enable_shared_from_this<Port> {
 public:
  enum class Role : std::uint8_t { client, server };

  /// A client is connected to `address`, and a server bound to it.
  static Result<std::shared_ptr<Port>> open(io::Loop& loop, const Address& address, Role role);
  Port(io::Loop& loop, int fd);

  std::uint16_t number() const { return descriptor_.local_address().port(); }
  /// How much a peer may have in flight without overflowing the socket's buffer.
  int window() const { return window_; }
  void send(const Address& to, ByteView packet) const;

  /// Gets the senders that have no path, and may give them one.
  std::function<void(const Address&)> on_stranger;

 private:
  friend class Path;
  void await();
  void read_slice();
  /// Says whether there may be more.
  bool read_datagrams();
  void read_errors();

  io::Loop& loop_;
  Descriptor descriptor_;
  int window_;
  std::map<Address, Path*> paths_;
};

/// The way to one peer. To usrsctp it is an AF_CONN address, at both ends of the associations on it.
class Path {
 public:
  struct Route {
    std::shared_ptr<Port> port;
    Address remote;
  };

  /// Packets take the routes in turn, until an answer comes on one.
  Path(io::Loop& loop, std::vector<Route> routes);
  ~Path();
  Path(const Path&) = delete;
  Path& operator=(const Path&) = delete;

  void* address() const { return address_; }
  int window() const { return routes_.front().port->window(); }
  bool is_loopback() const;
  /// Whether ICMP said that the peer's UDP port is closed, on every route.
  bool refused() const { return refusals_ >= routes_.size(); }

  /// Called when a socket on this path may have changed, each under its owner. They must only post work.
  std::map<const void*, io::Task> watchers;

 private:
  friend class Port;
  static int output(void* address, void* packet, std::size_t size, std::uint8_t tos, std::uint8_t set_df);
  void input(const Port& port, ByteView packet);
  void unreachable(ByteView quoted);
  void tick();
  void wake() const;

  std::vector<Route> routes_;
  std::size_t next_route_ = 0;
  bool answered_ = false;
  std::size_t refusals_ = 0;
  /// The ports and verification tag of the last packet that left.
  std::array<std::uint8_t, 8> last_header_{};
  void* address_ = nullptr;
  io::Timer timer_;
};

}  // namespace cbc::sctp::udp
