#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "cbc/alarms/board.hpp"
#include "cbc/base/result.hpp"

namespace cbc::alarms {

struct SnmpReceiver {
  /// A numeric IPv4 or IPv6 address, or a host name, which is resolved once by `open`.
  std::string address;
  std::uint16_t port = 162;
  std::string community = "public";
};

/// Sends the SNMPv2c notifications of proto/CBCD-MIB.txt, from the loop's thread and without blocking it.
class SnmpNotifier {
 public:
  /// `receivers` may be empty.
  static Result<std::unique_ptr<SnmpNotifier>> open(io::Loop& loop,
                                                    const std::vector<SnmpReceiver>& receivers);
  virtual ~SnmpNotifier() = default;

  virtual void notify(Change change, const ActiveAlarm& active, WallTime time) = 0;
  /// For a `Board` that does not outlive this notifier.
  Notify sink() { return std::bind_front(&SnmpNotifier::notify, this); }
};

}  // namespace cbc::alarms
