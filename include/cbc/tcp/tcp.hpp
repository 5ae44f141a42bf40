#pragma once

#include <functional>
#include <memory>
#include <string>

#include "cbc/base/bytes.hpp"
#include "cbc/base/result.hpp"
#include "cbc/io/loop.hpp"

/// Whole messages over TCP. All of it lives on one loop's thread. No handler is called from inside a call
/// into these classes, or after its object is destroyed, and a handler may destroy its object.
namespace cbc::tcp {

struct Endpoint {
  /// Numeric, IPv4 or IPv6.
  std::string address;
  /// A listener takes a free one for 0.
  std::uint16_t port = 0;
  bool operator==(const Endpoint&) const = default;
};

/// Given the unread octets (at least one), the length of the message that they begin, header included. It
/// may exceed what has arrived, and is 0 while that is too little to tell. Fails where no message begins so.
using Framer = std::function<Result<std::size_t>(ByteView unread)>;

struct Options {
  Framer framer;
  std::size_t max_message = std::size_t{16} << 20;
  /// For connecting, and for the silence in the middle of a message.
  Millis patience{5000};
  /// The address to connect from; empty leaves it to the kernel.
  std::string source;
};

/// Destroying it closes the connection; what the send buffer has taken still leaves.
class Connection {
 public:
  struct Handlers {
    std::function<void()> on_up;
    std::function<void(ByteView)> on_message;
    /// Optional. Octets that are no message, too long a message or a cut-off one. A stream cannot be taken
    /// up again after that, so `on_down` follows with the same words.
    std::function<void(const std::string& fault, ByteView unread)> on_garbage;
    /// It could not be set up, or it ended. Nothing is called after this.
    std::function<void(std::string reason)> on_down;
  };

  virtual ~Connection() = default;
  /// Queues any octets. They leave in order.
  virtual void send(Bytes octets) = 0;
  /// What the send buffer has no room for yet.
  virtual std::size_t queued_octets() const = 0;
  /// While it does not read, its receive window fills and closes, and its end goes unnoticed.
  virtual void set_reading(bool reading) = 0;
  /// With the address as `canonical` gives it.
  virtual const Endpoint& remote() const = 0;
};

class Listener {
 public:
  /// Gets each new connection, which is up, and returns its handlers; `on_up` is not called. It refuses a
  /// connection by not keeping it.
  using AcceptHandler = std::function<Connection::Handlers(std::unique_ptr<Connection>)>;

  virtual ~Listener() = default;
  /// With the port that was taken.
  virtual const Endpoint& endpoint() const = 0;
};

/// One spelling for each address; an IPv4 address mapped into IPv6 is written as IPv4. Other text stays.
std::string canonical(const std::string& address);

/// One attempt. Every failure arrives through `on_down`.
std::unique_ptr<Connection> connect(io::Loop& loop, const Endpoint& remote, const Options& options,
                                    Connection::Handlers handlers);

Result<std::unique_ptr<Listener>> listen(io::Loop& loop, const Endpoint& local, const Options& options,
                                         Listener::AcceptHandler on_accept);

}  // namespace cbc::tcp
