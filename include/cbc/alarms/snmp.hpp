#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "cbc/alarms/board.hpp"
#include "cbc/base/bytes.hpp"
#include "cbc/base/result.hpp"

namespace cbc::alarms {

/// An SNMPv3 user. Its messages are always authenticated and encrypted.
struct SnmpUser {
  enum class Auth : std::uint8_t { sha1, sha224, sha256, sha384, sha512 };
  enum class Privacy : std::uint8_t { aes128, aes192, aes256 };

  std::string name;
  Auth auth = Auth::sha256;
  std::string auth_passphrase;
  Privacy privacy = Privacy::aes128;
  std::string privacy_passphrase;
  bool operator==(const SnmpUser&) const = default;
};

struct SnmpReceiver {
  /// A numeric IPv4 or IPv6 address, or a host name, which is resolved once by `open`.
  std::string address;
  std::uint16_t port = 162;
  std::string community = "public";
  /// With a user it is SNMPv3, and otherwise SNMPv2c.
  std::optional<SnmpUser> user;
  bool inform = false;
  Millis timeout = Seconds{2};
  int retries = 5;
};

struct SnmpOptions {
  /// The default is the number for documentation (RFC 5612), as in proto/CBCD-MIB.txt.
  std::uint32_t enterprise = 32473;
  /// If empty, it is made from the enterprise number and the host's name.
  Bytes engine_id;
  /// Keeps snmpEngineBoots rising even if the clock is set back.
  std::filesystem::path boots_file;
  /// 0 for none.
  Seconds heartbeat{0};
  /// The Unix socket of the master agent; empty for none.
  std::filesystem::path agentx_socket;
};

/// Sends the notifications of proto/CBCD-MIB.txt and serves its objects, on a thread of its own.
/// Net-SNMP's state is global, so a process may have only one of these at a time, and AgentX only in the
/// first.
class SnmpNotifier {
 public:
  /// `receivers` may be empty.
  static Result<std::unique_ptr<SnmpNotifier>> open(const std::vector<SnmpReceiver>& receivers,
                                                    const SnmpOptions& options = {});
  /// Sends what still waits, and gives informs a second to be acknowledged.
  virtual ~SnmpNotifier() = default;

  /// Never waits for the network.
  virtual void notify(Change change, const ActiveAlarm& active, WallTime time) = 0;
  /// The notifications that wait for the receiver that is furthest behind.
  virtual std::size_t queued() const = 0;
  /// For a `Board` that does not outlive this notifier.
  Notify sink() { return std::bind_front(&SnmpNotifier::notify, this); }
};

}  // namespace cbc::alarms
