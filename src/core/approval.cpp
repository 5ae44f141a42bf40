#include <fmt/core.h>

#include <algorithm>

#include "admission.hpp"
#include "cbc/base/text.hpp"

namespace cbc::core {

Result<Receipt> Admission::decide(const Decision& decision) {
  const auto entry = own_alert(decision.alert);
  if (!entry) return fail(entry.error());
  if (!actor_.is_operator) return fail("forbidden", "only an operator decides on an alert that waits");
  Revision revision = revision_of(**entry);
  Alert& alert = revision.alert();
  Receipt receipt{Receipt::Kind::taken, {alert.id}};

  const bool suspended = (*entry)->tracked.state() == AlertState::suspended;
  alert.suspended = false;
  if (suspended) {
    change_.only_stops = !decision.approve;
    if (!decision.approve) revision.cancel();
    keep(revision, decision.approve ? "alert_resumed" : "alert_cancelled", "after a restore");
    return receipt;
  }
  if (decision.only_resume) return fail("not_held", fmt::format("alert {} is not suspended", alert.id));
  if (!alert.held)
    return fail("not_held", fmt::format("no message of alert {} waits for approval", alert.id));
  if (!decision.identifier.empty() && decision.identifier != alert.held->identifier) {
    return fail("not_held", fmt::format("the message that waits is {}, not {}", quote(alert.held->identifier),
                                        quote(decision.identifier)));
  }
  if (!decision.approve) {
    const std::string identifier = quote(alert.held->identifier);
    alert.held.reset();
    if (alert.broadcasts.empty()) alert.cancelled = alert.stopped = true;
    keep(revision, "alert_refused", identifier);
    return receipt;
  }
  return approve(revision).map([&] { return receipt; });
}

Result<> Admission::approve(Revision& revision) {
  Alert& alert = revision.alert();
  Held held = *alert.held;
  if (held.client == actor_.client) {
    return fail("forbidden", fmt::format("client {} sent the message, so another operator has to approve it",
                                         held.client));
  }
  std::erase_if(held.infos, [&](const plan::Info& info) {
    return info.timing.expires.value_or(WallTime::max()) <= now_;
  });
  if (held.infos.empty())
    return fail("expired", fmt::format("{} expired while it waited", quote(held.identifier)));

  std::vector<Roster::Entry*> others;
  for (const std::string& id : held.replaces) {
    if (Roster::Entry* other = roster_.find(id)) {
      must_wait_ = must_wait_ || other->frozen;
      others.push_back(other);
    }
  }
  if (auto applied = apply_infos(revision, std::move(held.infos)); !applied) return applied;
  const std::string id = alert.id;
  keep(revision, "alert_approved", quote(held.identifier));
  for (Roster::Entry* other : others) {
    for (const plan::Reference& name : other->tracked.alert()->chain) {
      change_.messages.push_back({.client = held.client,
                                  .sender = name.sender,
                                  .identifier = name.identifier,
                                  .type = plan::MessageType::update,
                                  .alert = id,
                                  .received = now_});
    }
    end_whole(*other, fmt::format("goes on as alert {}", id));
  }
  return {};
}

}  // namespace cbc::core
