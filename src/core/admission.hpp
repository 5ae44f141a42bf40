#pragma once

#include "revision.hpp"
#include "roster.hpp"

namespace cbc::core {

/// What a command comes to. Unless it is empty, it is stored first and then takes effect.
struct Change {
  /// A refusal may still have something to store: the names that it referred to, for one.
  Result<Receipt> receipt;
  std::vector<std::shared_ptr<const Alert>> alerts;
  std::vector<MessageRecord> messages;
  std::vector<Event> events;
  std::vector<MessageKey> taken;
  /// It only ends broadcasts, and so takes effect even if the store fails.
  bool only_stops = false;
  bool stop_all = false;
  /// Set with `serials_exhausted`.
  std::uint16_t exhausted = 0;
};

/// Only an Actual message changes an Actual alert.
inline bool may_change(plan::Status message, plan::Status alert) {
  return message == plan::Status::actual || alert != plan::Status::actual;
}

/// Judges one command against the past: repeats, ownership and order. references.cpp finds the alerts that a
/// message names, and approval.cpp takes operators' decisions.
class Admission {
 public:
  Admission(Roster& roster, Serials& serials, History& history, const Actor& actor, WallTime now,
            std::uint64_t stamp)
      : roster_(roster), serials_(serials), history_(history), actor_(actor), now_(now), stamp_(stamp) {}

  /// Empty if it names an alert that is frozen, and has to be judged later.
  std::optional<Change> judge(const Command& command);
  /// Against the versions in effect, whether frozen or not.
  Change judge_at_once(const Command& command);

 private:
  /// What a message's references lead to.
  struct Named {
    /// Newest first.
    std::vector<Roster::Entry*> alerts;
    /// Each reference, with the alerts that it leads to.
    std::vector<std::pair<plan::Reference, std::vector<std::string>>> references;
    /// One of them was the target of a Cancel before it came.
    bool cancelled = false;
  };

  Result<Receipt> post(const Post& post);
  Result<Receipt> remove(const std::string& id);
  Result<Receipt> stop_all();
  Result<Receipt> decide(const Decision& decision);
  Result<> approve(Revision& revision);
  Result<Roster::Entry*> own_alert(const std::string& id);

  Result<std::vector<MessageRecord>> look_up(const std::string& identifier, bool for_cancel);
  Result<std::vector<MessageRecord>> follow(const plan::Reference& reference, const plan::Plan& plan);
  std::vector<MessageRecord> with_replaced(std::vector<MessageRecord> records);
  Result<Named> resolve(const plan::Plan& plan);
  Result<Receipt> overtaken(const Post& post, const MessageRecord& later);
  Result<Receipt> cancel(const Post& post);
  Result<Receipt> update(const Post& post);
  Result<Receipt> start(const Post& post, const Named& named);
  Result<Receipt> set_infos(Revision& revision, const Post& post, const Named& named, std::string_view event);

  Result<Receipt> hold(Revision& revision, const Post& post, const Named& named,
                       std::vector<std::string> others);
  Result<> apply_infos(Revision& revision, std::vector<plan::Info> infos);
  Receipt take(Revision& revision, const Post& post, const Named& named, std::string_view event);

  Revision revision_of(const Roster::Entry& entry);
  CellSet warned_cells(const std::string& except) const;
  void end_whole(Roster::Entry& entry, std::string detail);
  void keep(Revision& revision, std::string_view event, std::string detail);
  void remember(const Post& post, const Named& named, const std::string& alert);

  Roster& roster_;
  Serials& serials_;
  History& history_;
  const Actor& actor_;
  WallTime now_;
  std::uint64_t stamp_;
  Change change_;
  bool must_wait_ = false;
};

/// Ten characters of Crockford's base 32, which sort as their stamps do.
std::string alert_id(std::uint64_t stamp);
std::uint64_t stamp_of(std::string_view id);

}  // namespace cbc::core
