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
#include "cbc/sim/pages.hpp"

namespace cbc::sim {

/// What a cell sends: an ETWS primary notification (`warning_type`), or else pages.
struct Notification {
  MessageKey key;
  std::optional<WarningType> warning_type;
  std::uint8_t dcs = 0;
  Bytes content;
  bool operator==(const Notification&) const = default;
};

/// A notification that a handset got, and what became of it.
struct Reception {
  enum class Outcome : std::uint8_t {
    displayed,
    /// Dropped as a duplicate although its content is new: a CBC has used a serial too soon.
    mistaken_for_duplicate,
    other_language,
    etws_test,
    undecodable,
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

class Handset {
 public:
  /// With no `languages` it displays all.
  Handset(std::string name, CellId cell, std::vector<std::string> languages = {})
      : name_(std::move(name)), cell_(cell), languages_(std::move(languages)) {}

  const std::string& name() const { return name_; }
  CellId cell() const { return cell_; }
  /// Oldest first.
  const std::vector<Reception>& receptions() const { return receptions_; }

  void move_to(CellId cell) { cell_ = cell; }
  void hear(const std::shared_ptr<const Notification>& notification, SteadyTime now);

 private:
  struct Seen {
    SteadyTime last;
    /// Indices of `receptions_`, one for each content that came under this key.
    std::vector<std::size_t> receptions;
  };

  Reception judge(const std::shared_ptr<const Notification>& notification, SteadyTime now) const;

  std::string name_;
  CellId cell_;
  std::vector<std::string> languages_;
  std::vector<Reception> receptions_;
  /// The flag tells an ETWS primary from its secondary.
  std::map<std::tuple<Plmn, MessageKey, bool>, Seen> seen_;
};

}  // namespace cbc::sim
