#pragma once

#include <functional>

#include "cbc/core/signals.hpp"
#include "cbc/link/query.hpp"

namespace cbc {

/// The daemon's connection to one peer, of whatever radio. It connects, and reconnects, from its creation
/// to its destruction, and lives on the thread of its event loop. It counts as down until it reports LinkUp.
class Link {
 public:
  using ReportHandler = std::function<void(core::Report)>;

  virtual ~Link() = default;
  /// Requests leave in order, but an ETWS write may pass writes of other levels. Those that a link still
  /// holds when it goes down are dropped: the core builds new ones. A retry of one that it still holds is
  /// left out. The handler is never called from inside this function.
  virtual void send(core::Request request) = 0;
  /// What waits for room in the transport's send buffer.
  virtual std::size_t queued_octets() const = 0;
  /// Before the daemon ends: takes back what the peer keeps for this link. `done` runs once, at once or
  /// within about a second, unless the link is destroyed first.
  virtual void leave(const std::function<void()>& done) { done(); }
  /// `done` runs once, perhaps at once, and at the latest when the link is destroyed. The cells that a reset
  /// has emptied are also reported as a Restart.
  virtual void query(const link::Query& /*query*/, const link::QueryHandler& done) {
    done(fail("not_supported", "only a BSC or an RNC answers this"));
  }
};

}  // namespace cbc
