#pragma once

#include "mib.hpp"

struct netsnmp_handler_registration_s;

namespace cbc::alarms {

/// Serves the MIB's objects through a master agent (RFC 2741).
///
/// Net-SNMP waits while it connects, and for ever if the master hangs with a full backlog. That would hold up
/// the notifications, so it may connect only once the master has answered a ping of our own.
class Subagent {
 public:
  /// Part of setting up the library.
  static void prepare_library();

  Subagent(const std::filesystem::path& socket, Mib& mib);
  ~Subagent();
  Subagent(const Subagent&) = delete;
  Subagent& operator=(const Subagent&) = delete;

  /// Call it several times a second.
  void advance();

 private:
  bool master_answers();
  void end_ping();

  std::string socket_;
  netsnmp_handler_registration_s* registration_;
  int ping_ = -1;
  std::optional<bool> logged_as_connected_;
  SteadyTime complain_at_ = Now::from_clocks().steady + Seconds{10};
};

}  // namespace cbc::alarms
