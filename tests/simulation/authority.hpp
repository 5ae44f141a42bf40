#pragma once

#include <deque>
#include <set>

#include "world.hpp"

namespace cbc::simulation {

/// The alerting authority: it makes up alerts, changes and cancels them, repeats each message until it is
/// answered, and keeps its own account of what it has asked for. It never looks at the core's.
class Authority {
 public:
  struct Warning {
    std::string language;
    Level level{};
    /// Unique to one version of one warning.
    std::string text;
    CellSet cells;
    bool whole_network = false;
    plan::Timing timing;
    /// When this text was taken, and in which turn: a newer ETWS warning displaces an older one.
    std::pair<WallTime, int> since;
  };
  struct Alert {
    std::string id;
    std::vector<std::string> identifiers;
    std::vector<Warning> warnings;
    bool cancelled = false;
  };

  Authority(World& world, Dice& dice);

  /// Sends one random message, unless the last one is still unanswered.
  void act();
  void stop_all();
  bool is_waiting() const { return waiting_; }
  const std::deque<Alert>& alerts() const { return alerts_; }
  /// Where each text should be on air now, if every cell worked.
  std::map<std::string, std::pair<const Warning*, CellSet>> expected() const;
  /// Requests that no message allowed.
  const std::vector<std::string>& violations() const { return violations_; }

 private:
  void start();
  void update(Alert& alert);
  void cancel(Alert& alert);
  void change(std::vector<Warning>& warnings);
  Warning invent(const std::string& language, bool may_be_etws);
  CellSet random_cells();
  plan::Timing random_timing();
  std::string new_text();
  plan::Plan message(plan::MessageType type, const Alert& alert, const std::vector<Warning>& warnings);
  void post(Alert& alert, plan::Plan plan, std::vector<Warning> warnings);
  void send(const core::Command& command, const std::function<void(const core::Receipt&)>& taken);
  void judge(const core::Request& request);
  bool is_live(const Warning& warning) const;

  World& world_;
  Dice& dice_;
  std::deque<Alert> alerts_;
  /// Of the message that is unanswered, which the core may or may not have taken.
  std::vector<Warning> proposed_;
  bool waiting_ = false;
  int turn_ = 0;
  std::vector<std::string> violations_;
};

}  // namespace cbc::simulation
