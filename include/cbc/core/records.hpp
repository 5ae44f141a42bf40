#pragma once

#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "cbc/core/status.hpp"

/// What the core asks a store to keep, and to give back.
namespace cbc::core {

struct AlertRecord {
  std::shared_ptr<const Alert> alert;
  /// By the broadcast's number.
  std::map<std::uint32_t, Progress> progress;
  AlertState state{};
  /// Nothing is owed: it need not be loaded at the next start.
  bool finished = false;
};

/// A CAP message that was taken, or a name that such a message referred to.
struct MessageRecord {
  std::string client;
  /// Empty for a bare identifier.
  std::string sender;
  std::string identifier;
  /// Empty for a name that was only referred to. `type` and `status` are then those of the referring message.
  std::string digest;
  plan::MessageType type{};
  plan::Status status{};
  bool partial = false;
  /// Empty where a Cancel named nothing that is known.
  std::string alert;
  WallTime received;
  /// As received.
  std::shared_ptr<const std::string> body;
};

/// When a pair of identifier and serial was last on air.
struct SerialUse {
  MessageKey key;
  WallTime last;
};

/// What has been learned of the network.
struct NetworkRecord {
  /// Named by a PWS Failure Indication, and not restarted since.
  CellSet down;
  /// By Procedure: the peers that have been seen to send indications.
  std::array<std::set<std::string>, 2> reporting;
  /// Of `down`, where a BSC gave one.
  Causes causes;
  /// By pool of BSCs or RNCs: the cells that it has shown to be its own. Several may share a location area.
  std::map<std::string, CellSet> homes;
};

/// A line of the audit trail.
struct Event {
  WallTime time;
  std::string type;
  std::string alert;
  /// Who owns the alert, and who acted.
  std::string owner;
  std::string client;
  std::string peer;
  /// An alert's state, an alarm's kind or a refusal's code, by `type`.
  std::string subject;
  std::string detail;
  std::vector<std::string> objects;
  /// The address that the client's request came from.
  std::string remote;
  /// A CAP message that was refused, as received.
  std::shared_ptr<const std::string> body;
};

/// Stored whole or not at all, and in the order asked for.
struct Write {
  std::uint64_t id = 0;
  std::vector<AlertRecord> alerts;
  std::vector<MessageRecord> messages;
  std::vector<SerialUse> serials;
  std::optional<NetworkRecord> network;
  std::vector<Event> events;
  /// With this write the database has been made fit to go on from a backup.
  bool ends_restore = false;
};

/// What a start begins from.
struct Snapshot {
  /// Those that are not finished.
  std::vector<AlertRecord> alerts;
  std::vector<SerialUse> serials;
  NetworkRecord network;
  /// The greatest id of any stored alert.
  std::string last_alert_id;
  /// The database is a backup, and knows nothing of what happened after it was made.
  bool restored = false;
};

/// Point look-ups in what has been stored, for the past that the core does not hold.
class History {
 public:
  virtual ~History() = default;
  /// Oldest first, without their bodies.
  virtual Result<std::vector<MessageRecord>> messages_named(const std::string& identifier) = 0;
  virtual Result<std::optional<AlertRecord>> alert(const std::string& id) = 0;
};

}  // namespace cbc::core
