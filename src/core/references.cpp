#include <fmt/core.h>

#include <algorithm>

#include "admission.hpp"
#include "cbc/base/text.hpp"

namespace cbc::core {

using plan::MessageType;

/// A Cancel must get through although the store cannot be read, so it falls back on the alerts in memory.
Result<std::vector<MessageRecord>> Admission::look_up(const std::string& identifier, bool for_cancel) {
  auto records = history_.messages_named(identifier);
  if (records || !for_cancel) return records;
  records.emplace();
  for (const auto& [id, entry] : roster_.all()) {
    const Alert& alert = *entry.tracked.alert();
    for (const plan::Reference& name : alert.chain) {
      if (name.identifier == identifier)
        records->push_back(
            {.client = alert.client, .sender = name.sender, .identifier = identifier, .alert = id});
    }
  }
  return records;
}

/// A client's own messages come before those of others, and for a bare identifier its own sender's do.
Result<std::vector<MessageRecord>> Admission::follow(const plan::Reference& reference,
                                                     const plan::Plan& plan) {
  auto records = look_up(reference.identifier, plan.type == MessageType::cancel);
  if (!records) return records;
  std::erase_if(*records, [&](const MessageRecord& record) {
    const bool other_sender =
        !reference.sender.empty() && !record.sender.empty() && record.sender != reference.sender;
    const bool hidden = record.client != actor_.client &&
                        (record.alert.empty() || (reference.sender.empty() && !actor_.is_operator));
    return other_sender || hidden;
  });
  const auto prefer = [&](auto is_better) {
    const auto counts = [&](const MessageRecord& record) {
      return !record.alert.empty() && is_better(record);
    };
    if (std::ranges::any_of(*records, counts))
      std::erase_if(*records, [&](const MessageRecord& record) { return !is_better(record); });
  };
  if (reference.sender.empty())
    prefer(
        [&](const MessageRecord& record) { return record.sender == plan.sender || record.sender.empty(); });
  prefer([&](const MessageRecord& record) { return record.client == actor_.client; });
  return records;
}

/// A held Update stands for all the alerts that it names, as it would once it were approved.
std::vector<MessageRecord> Admission::with_replaced(std::vector<MessageRecord> records) {
  const std::size_t count = records.size();
  for (std::size_t index = 0; index < count; ++index) {
    MessageRecord record = records[index];
    const Roster::Entry* entry = roster_.find(record.alert);
    if (entry == nullptr) continue;
    const auto& held = entry->tracked.alert()->held;
    if (!held || held->identifier != record.identifier) continue;
    for (const std::string& id : held->replaces) {
      record.alert = id;
      records.push_back(record);
    }
  }
  return records;
}

Result<Admission::Named> Admission::resolve(const plan::Plan& plan) {
  const auto is_self = [&](const plan::Reference& reference) {
    return reference.identifier == plan.identifier &&
           (reference.sender.empty() || reference.sender == plan.sender);
  };
  auto references = plan.references;
  if (plan.type != MessageType::cancel) std::erase_if(references, is_self);
  const bool implied = plan.type == MessageType::cancel && std::ranges::none_of(references, is_self);
  if (implied) references.push_back({plan.sender, plan.identifier});

  Named named;
  for (const plan::Reference& reference : references) {
    const auto records = follow(reference, plan);
    if (!records) return fail(records.error());
    // A Cancel with references has its own identifier for a name, which need not be that of an alert.
    const bool incidental = implied && references.size() > 1 && &reference == &references.back();
    std::vector<std::string> ids;
    for (const MessageRecord& record : with_replaced(*records)) {
      named.cancelled = named.cancelled || (record.alert.empty() && may_change(record.status, plan.status));
      if (record.alert.empty()) continue;
      const auto entry = roster_.load(record.alert);
      if (!entry) return fail(entry.error());
      if (*entry == nullptr) continue;
      if ((*entry)->tracked.alert()->client != actor_.client && !actor_.is_operator) {
        if (incidental) continue;
        return fail("forbidden",
                    fmt::format("{} belongs to an alert of another client", quote(reference.identifier)));
      }
      must_wait_ = must_wait_ || (*entry)->frozen;
      ids.push_back(record.alert);
      if (std::ranges::find(named.alerts, *entry) == named.alerts.end()) named.alerts.push_back(*entry);
    }
    if (!incidental) named.references.emplace_back(reference, std::move(ids));
  }
  std::ranges::sort(named.alerts, std::greater{}, &Roster::Entry::id);
  return named;
}

/// Stores the message, and each name that it referred to which does not yet lead to its alert. Such a name
/// then finds the alert, and the message that bears it is refused if it comes later.
void Admission::remember(const Post& post, const Named& named, const std::string& alert) {
  const plan::Plan& plan = post.plan;
  MessageRecord record{.client = actor_.client,
                       .type = plan.type,
                       .status = plan.status,
                       .partial = plan.partial,
                       .alert = alert,
                       .received = now_};
  for (const auto& [reference, ids] : named.references) {
    // An Update that is held does not yet join the alerts that it names.
    const bool joins = plan.type != MessageType::cancel && (!post.hold || roster_.find(alert) == nullptr);
    const bool known = joins ? std::ranges::find(ids, alert) != ids.end() : !ids.empty();
    if (known) continue;
    record.sender = reference.sender;
    record.identifier = reference.identifier;
    change_.messages.push_back(record);
  }
  if (alert.empty()) return;
  record.sender = plan.sender;
  record.identifier = plan.identifier;
  record.digest = plan.digest;
  record.body = post.body;
  change_.messages.push_back(std::move(record));
}

}  // namespace cbc::core
