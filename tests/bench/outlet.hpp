#pragma once

#include "rig.hpp"

namespace cbc::bench {

/// The floor's way to one peer.
class Outlet {
 public:
  virtual ~Outlet() = default;
  /// Does ahead all that can be done for a message that a `Recorder` has saved.
  virtual void prepare(const std::string& message) = 0;
  /// All that is prepared.
  virtual void send() = 0;
};

/// `transport` is "http2", or as for `endpoint_of`. `on_up` runs on the loop.
std::unique_ptr<Outlet> connect_outlet(io::Loop& loop, const std::string& transport, std::uint16_t port,
                                       io::Task on_up);

}  // namespace cbc::bench
