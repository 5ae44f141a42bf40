#pragma once

#include <memory>
#include <string>
#include <vector>

#include "cbc/io/loop.hpp"
#include "cbc/link/link.hpp"
#include "cbc/stream/dialect.hpp"
#include "cbc/tcp/tcp.hpp"
#include "cbc/trace/trace.hpp"

namespace cbc::stream {

/// The port to which the peers of one dialect connect. A peer is known by its address alone, and a
/// connection from an address that no link has is closed.
class Door {
 public:
  /// Of `options`, the framer is the dialect's.
  static Result<std::shared_ptr<Door>> open(io::Loop& loop, const tcp::Endpoint& local,
                                            std::shared_ptr<const Dialect> dialect,
                                            tcp::Options options = {});

  virtual ~Door() = default;
  virtual std::uint16_t port() const = 0;
  /// `handler` gets the connections from `address` for as long as the caller keeps it.
  virtual void expect(const std::string& address, std::weak_ptr<tcp::Listener::AcceptHandler> handler) = 0;
};

struct LinkOptions {
  /// The peer's name, for the log.
  std::string name;
  std::shared_ptr<const Dialect> dialect;
  tcp::Endpoint endpoint;
  /// If false, the link is the newest connection that the peer has made to `door`.
  bool connect = true;
  /// May be null. If `connect`, the peer may open further connections here for its own reports.
  std::shared_ptr<Door> door;
  /// Set if the network has only one.
  std::optional<Plmn> plmn;
  /// 0 for none, as it must be for SABP. A peer that is silent from one to the next loses its connection.
  Seconds keep_alive{0};
  /// The wait before the first new attempt. It doubles with each failure, up to 5 s or itself if longer.
  Millis reconnect_delay{250};
  /// For a query, a connection and the rest of a message.
  Millis response_timeout{2000};
  std::size_t max_message = std::size_t{16} << 20;
  /// If set, it sees each message that is sent or received.
  trace::Tap tap;
  /// Past this the connection is given up, and the core builds anew what is still wanted.
  std::size_t max_queued_octets = std::size_t{256} << 20;
};

/// A link to one BSC or RNC. Every loss and every failed attempt is reported as LinkDown. The handler is not
/// called from inside this function, and may destroy the link. The requests that are sent before the loop
/// next runs go to its Session together.
std::unique_ptr<Link> make_link(io::Loop& loop, LinkOptions options, Link::ReportHandler on_report);

}  // namespace cbc::stream
