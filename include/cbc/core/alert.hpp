#pragma once

#include <memory>
#include <string>
#include <vector>

#include "cbc/plan/plan.hpp"

/// What should be on air. Only a client's message changes it, and the change is stored before it takes
/// effect.
namespace cbc::core {

struct Broadcast {
  /// Unique within its alert.
  std::uint32_t number = 0;
  MessageKey key;
  std::string language;
  Level level{};
  std::string text;
  std::shared_ptr<const Payload> payload;

  plan::Timing timing;
  /// As first asked for. Each request carries the count that remains at its time.
  std::uint16_t number_of_broadcasts = 0;
  /// Counts the changes that a base station takes only after a stop: timing and coordinates.
  std::uint32_t revision = 0;
  /// Of two ETWS warnings in one cell, the one of higher rank is on air.
  std::uint64_t rank = 0;

  CellSet cells;
  /// Cells that an Update or a partial Cancel took out.
  CellSet withdrawn;
  bool whole_network = false;
  std::shared_ptr<const std::string> geojson;

  /// A Cancel or an Update ended it.
  bool ended = false;
  /// No `info` of the latest message stands for it.
  bool replaced = false;
};

/// An Alert or an Update that waits for an operator's approval.
struct Held {
  std::string client;
  std::string identifier;
  WallTime received;
  /// Each with its area.
  std::vector<plan::Info> infos;
  /// The other alerts that an Update named, which end with its approval.
  std::vector<std::string> replaces;

  /// When the last of its `info`s expires. The latest time there is, if one never does.
  WallTime expires() const;
};

/// The chain of one CAP Alert with its Updates and Cancels.
struct Alert {
  std::string id;
  std::string client;
  std::string sender;
  /// Of the first message.
  std::string identifier;
  plan::Status status{};
  WallTime created;
  WallTime last_sent;
  std::vector<plan::Reference> chain;
  /// Of the latest message.
  std::vector<Notice> notices;

  /// In the order of the `info`s, then the replaced ones.
  std::vector<Broadcast> broadcasts;
  std::uint32_t next_number = 0;
  /// No Update may follow.
  bool cancelled = false;
  /// A message ended its last broadcast before that expired.
  bool stopped = false;
  std::optional<Held> held;
  /// It comes from a backup, which knows of no later Cancel. Nothing is written until an operator resumes it.
  bool suspended = false;
  bool exclusive = false;
};

}  // namespace cbc::core
