#pragma once

#include <memory>
#include <string>

#include "cbc/io/loop.hpp"
#include "cbc/link/link.hpp"
#include "cbc/per/pdu.hpp"
#include "cbc/sctp/sctp.hpp"
#include "cbc/trace/trace.hpp"

namespace cbc::sbcap {

struct LinkOptions {
  /// The MME's name, for the log.
  std::string name;
  sctp::Endpoint endpoint;
  sctp::Options sctp;
  /// The wait before the first new attempt. It doubles with each failure, up to 5 s or itself if longer.
  Millis reconnect_delay{250};
  per::MncOrder mnc_order{};
  /// If set, it sees each message that is sent or received.
  trace::Tap tap;
  /// Past this the association is given up, and the core builds anew what is still wanted.
  std::size_t max_queued_octets = std::size_t{256} << 20;
};

/// A link to one MME. Every loss and every failed attempt is reported as LinkDown. The handler is not called
/// from inside this function, and may destroy the link.
std::unique_ptr<Link> make_link(io::Loop& loop, LinkOptions options, Link::ReportHandler on_report);

}  // namespace cbc::sbcap
