#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <tuple>
#include <vector>

#include "cbc/base/identity.hpp"
#include "cbc/base/time.hpp"
#include "cbc/base/warning.hpp"
#include "cbc/sim/ctch.hpp"
#include "cbc/sim/fence.hpp"
#include "cbc/sim/pages.hpp"
#include "cbc/sim/receiver.hpp"

namespace cbc::sim {

/// A notification that a handset got, and what became of it.
struct Reception {
  enum class Outcome : std::uint8_t {
    displayed,
    /// Dropped as a duplicate although its content is new: a CBC has used a serial too soon.
    mistaken_for_duplicate,
    other_language,
    etws_test,
    undecodable,
    /// Held back, and judged anew each time that it is heard.
    outside_fence,
  };

  std::shared_ptr<const Notification> notification;
  Outcome outcome{};
  /// Empty for a primary notification, and where it is undecodable.
  Text text;
  CellId cell;
  SteadyTime at;
  /// How often it came again and was dropped.
  std::size_t duplicates = 0;
};

std::string_view to_string(Reception::Outcome outcome);

enum class RrcState : std::uint8_t { idle, connected };

/// When a handset listens for paging.
struct Rrc {
  RrcState state = RrcState::idle;
  /// An idle handset wakes once in this time; 0 for one that never sleeps. A connected one is awake.
  Millis paging_cycle{0};
  /// In UMTS: it reads only the block sets that are announced to it.
  bool drx = false;
};

/// The warning application, on top of a `Receiver`.
class Handset {
 public:
  /// With no `languages` it displays all.
  Handset(std::string name, CellId cell, std::vector<std::string> languages = {}, Rrc rrc = {})
      : name_(std::move(name)), languages_(std::move(languages)), rrc_(rrc), receiver_(cell) {}

  const std::string& name() const { return name_; }
  CellId cell() const { return receiver_.cell(); }
  const Rrc& rrc() const { return rrc_; }
  std::optional<Position> position() const { return position_; }
  const Receiver& receiver() const { return receiver_; }
  const CtchReader& ctch() const { return ctch_; }
  /// Oldest first.
  const std::vector<Reception>& receptions() const { return receptions_; }

  /// Its first paging occasion from `now` on.
  SteadyTime next_occasion(SteadyTime now) const;

  Receiver& receiver() { return receiver_; }
  CtchReader& ctch() { return ctch_; }
  void set_rrc(Rrc rrc) { rrc_ = rrc; }
  /// Without a position it displays whatever its cell sends.
  void set_position(std::optional<Position> position) { position_ = position; }
  void read(const std::vector<Sib>& sibs, SteadyTime now);
  void read(const BlockSet& block_set, SteadyTime now);
  /// Reads the segments that were held.
  void release(SteadyTime now);
  /// Takes a whole notification.
  void hear(const std::shared_ptr<const Notification>& notification, SteadyTime now);

 private:
  struct Seen {
    SteadyTime last;
    /// Indices of `receptions_`, one for each content that came under this key.
    std::vector<std::size_t> receptions;
  };

  bool is_fenced_out(const Notification& notification) const;
  Reception judge(const std::shared_ptr<const Notification>& notification, SteadyTime now) const;

  std::string name_;
  std::vector<std::string> languages_;
  Rrc rrc_;
  std::optional<Position> position_;
  Receiver receiver_;
  CtchReader ctch_;
  std::vector<Reception> receptions_;
  /// The flag tells an ETWS primary from its secondary.
  std::map<std::tuple<Plmn, MessageKey, bool>, Seen> seen_;
};

}  // namespace cbc::sim
