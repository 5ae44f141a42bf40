#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "cbc/http/server.hpp"
#include "cbc/http/url.hpp"
#include "cbc/io/loop.hpp"
#include "cbc/link/link.hpp"
#include "cbc/per/pdu.hpp"
#include "cbc/trace/trace.hpp"

namespace cbc::namf {

struct InboxOptions {
  http::ServerOptions server;
  /// How AMFs reach the server. Empty for its own address and port.
  std::string url;
  /// Of a notification, in octets. Only `open` takes it.
  std::size_t max_message = std::size_t{16} << 20;
};

/// The HTTP/2 server for the notifications of all AMFs. Each link keeps it alive.
class Inbox {
 public:
  /// Fails as `http::Server::listen` does.
  static Result<std::shared_ptr<Inbox>> open(io::Loop& loop, const InboxOptions& options);
  virtual ~Inbox() = default;
  virtual std::uint16_t port() const = 0;
  /// Reads the files of `options`, and gives the task that puts all but their address and port in force.
  /// If that changes the URL, the links subscribe again.
  virtual Result<io::Task> prepare(const InboxOptions& options) = 0;
};

struct LinkOptions {
  /// The AMF's name, for the log.
  std::string name;
  /// Its apiRoot. Requests of any link of the inbox may be redirected to this origin.
  http::Url url;
  std::optional<std::filesystem::path> ca_file;
  /// What we show the AMF: both or neither.
  std::optional<std::filesystem::path> certificate;
  std::optional<std::filesystem::path> key;
  /// If not empty, the client certificate that its notifications must show, in lower-case hex.
  std::string certificate_sha256;
  /// Our NF instance, a UUID.
  std::string nf_id;
  per::MncOrder mnc_order = per::MncOrder::ts_36413;
  /// The wait before the first new attempt. It doubles with each failure, up to 5 s or itself if longer.
  Millis reconnect_delay{250};
  /// The core's. So long does an unanswered request hold back those that must not overtake it.
  Millis response_timeout = Seconds{5};
  /// Between PINGs, and for the answer to one.
  Millis ping_interval = Seconds{5};
  /// Subscriptions are replaced this often, which finds those that were lost in silence.
  Millis renewal_interval = Seconds{300};
  /// Of an answer, in octets.
  std::size_t max_message = std::size_t{16} << 20;
  /// If set, it sees each NGAP PDU that is sent or received.
  trace::Tap tap;
  /// Past this the connection is given up, and the core builds anew what is still wanted.
  std::size_t max_queued_octets = std::size_t{256} << 20;
};

/// Fails with `bad_tls` where a link could not use the files of `options`.
Result<> check_tls(io::Loop& loop, const LinkOptions& options);

/// A link to one AMF, which reads TLS files that have changed before it connects again. Every loss and every
/// failed attempt is reported as LinkDown. The handler is not called from inside this function, and may
/// destroy the link.
std::unique_ptr<Link> make_link(io::Loop& loop, std::shared_ptr<Inbox> inbox, LinkOptions options,
                                Link::ReportHandler on_report);

}  // namespace cbc::namf
