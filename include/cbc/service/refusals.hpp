#pragma once

#include <map>

#include "cbc/base/allowance.hpp"
#include "cbc/core/records.hpp"
#include "cbc/io/loop.hpp"

namespace cbc::service {

/// Bounds what refusals add to the log and to the audit trail, for each client and for all strangers
/// together, so that a flood fills no disk and hides no other client's refusal. The rest is counted.
class Refusals {
 public:
  Refusals(io::Loop& loop, std::function<void(core::Event)> record)
      : record_(std::move(record)), timer_(loop) {}

  /// Logs and records a refusal that the core never saw. `client` is empty for a stranger.
  void note(core::Event event);
  /// False for a line about a refusal that is one too many.
  bool may_log(std::string_view line);
  /// Takes out of `events` the refusals, and their bodies, that are too many.
  void thin(std::vector<core::Event>& events);
  /// Records the counts that are owed.
  void flush();

 private:
  struct Account {
    Allowance events;
    Allowance octets;
    /// By code.
    std::map<std::string, std::uint64_t> omitted;
    std::string last_remote;
  };

  bool admit(core::Event& event);
  void omit(const core::Event& event);

  std::function<void(core::Event)> record_;
  io::Timer timer_;
  bool flush_owed_ = false;
  std::map<std::string, Account> accounts_;
  /// By the words before the line's first colon, which name the client.
  std::map<std::string, Allowance> lines_;
};

}  // namespace cbc::service
