#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "cbc/base/bytes.hpp"
#include "cbc/base/result.hpp"
#include "cbc/io/loop.hpp"

/// Whole messages over SCTP: the kernel's, or usrsctp over UDP (RFC 6951). All of it lives on one loop's
/// thread. No handler is called from inside a call into these classes, or after its object is destroyed, and
/// a handler may destroy its object.
namespace cbc::sctp {

enum class Transport : std::uint8_t { kernel, udp };

struct Endpoint {
  Transport transport = Transport::kernel;
  /// Numeric IPv4 or IPv6 addresses. Several give multi-homing; over UDP, the first that answers is used.
  std::vector<std::string> addresses;
  std::uint16_t port = 29168;
  /// For `Transport::udp`. A listener takes a free one for 0.
  std::uint16_t udp_port = 9899;
  bool operator==(const Endpoint&) const = default;
};

struct Options {
  std::uint32_t ppid = 24;
  /// A longer message is dropped and reported, and the association goes on.
  std::size_t max_message = std::size_t{16} << 20;
};

/// Destroying it ends the association.
class Association {
 public:
  struct Handlers {
    std::function<void()> on_up;
    std::function<void(ByteView)> on_message;
    std::function<void()> on_oversize;
    /// It could not be set up, or it ended. Nothing is called after this.
    std::function<void(std::string reason)> on_down;
  };

  virtual ~Association() = default;
  /// Queues a message. They leave in order, on stream 0.
  virtual void send(Bytes message) = 0;
  /// What the send buffer has no room for yet.
  virtual std::size_t queued_octets() const = 0;
  /// While it does not read, its receive window fills and closes, and its end goes unnoticed.
  virtual void set_reading(bool reading) = 0;
};

class Listener {
 public:
  /// Gets each new association, which is up, and returns its handlers; `on_up` is not called.
  using AcceptHandler = std::function<Association::Handlers(std::unique_ptr<Association>)>;

  virtual ~Listener() = default;
  /// With the ports that were taken.
  virtual const Endpoint& endpoint() const = 0;
};

/// Fails, naming the other transport, where the kernel has no SCTP.
Result<> check_available(Transport transport);

/// The longest message that can be sent; a longer one ends the association. The kernel takes a message only
/// whole, so without CAP_NET_ADMIN this is at most twice the sysctl `net.core.wmem_max`.
std::size_t send_limit(Transport transport, const Options& options);

/// One attempt. Every failure arrives through `on_down`.
std::unique_ptr<Association> connect(io::Loop& loop, const Endpoint& remote, const Options& options,
                                     Association::Handlers handlers);

Result<std::unique_ptr<Listener>> listen(io::Loop& loop, const Endpoint& local, const Options& options,
                                         Listener::AcceptHandler on_accept);

}  // namespace cbc::sctp
