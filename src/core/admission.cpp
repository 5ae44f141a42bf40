#include "admission.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "cbc/base/text.hpp"

namespace cbc::core {
namespace {

using plan::MessageType;

constexpr std::string_view kIdDigits = "0123456789ABCDEFGHJKMNPQRSTVWXYZ";

std::string describe(const plan::Plan& plan) {
  return fmt::format("{} from {}", quote(plan.identifier), quote(plan.sender));
}

tl::unexpected<Error> status_mismatch(const Alert& alert) {
  const bool actual = alert.status == plan::Status::actual;
  return fail("status_mismatch",
              fmt::format(fmt::runtime(actual ? "alert {} is Actual, and only an Actual message changes it"
                                              : "alert {} is a drill, and no Update makes it Actual"),
                          alert.id));
}

}  // namespace

std::string alert_id(std::uint64_t stamp) {
  std::string id(10, '0');
  for (auto digit = id.rbegin(); digit != id.rend(); ++digit, stamp >>= 5) *digit = kIdDigits[stamp & 31];
  return id;
}

std::uint64_t stamp_of(std::string_view id) {
  std::uint64_t stamp = 0;
  for (const char digit : id) stamp = stamp << 5 | (kIdDigits.find(digit) & 31);
  return stamp;
}

std::optional<Change> Admission::judge(const Command& command) {
  Change change = judge_at_once(command);
  if (!must_wait_) return change;
  for (const MessageKey key : change.taken) serials_.give_back(key);
  return std::nullopt;
}

Change Admission::judge_at_once(const Command& command) {
  if (const auto* message = std::get_if<Post>(&command)) {
    change_.receipt = post(*message);
  } else if (const auto* deletion = std::get_if<Delete>(&command)) {
    change_.receipt = remove(deletion->alert);
  } else if (const auto* decision = std::get_if<Decision>(&command)) {
    change_.receipt = decide(*decision);
  } else {
    change_.receipt = stop_all();
  }
  if (!change_.receipt) {
    for (const MessageKey key : std::exchange(change_.taken, {})) serials_.give_back(key);
  }
  for (Event& event : change_.events) event.remote = actor_.remote;
  return std::move(change_);
}

Result<Receipt> Admission::post(const Post& post) {
  const plan::Plan& plan = post.plan;
  if (plan.type == MessageType::link_test) {
    if (plan.fault) return fail(*plan.fault);
    change_.events.push_back({.time = now_,
                              .type = "link_test",
                              .owner = actor_.client,
                              .client = actor_.client,
                              .detail = describe(plan)});
    return Receipt{Receipt::Kind::link_test};
  }

  const auto earlier = look_up(plan.identifier, plan.type == MessageType::cancel);
  if (!earlier) return fail(earlier.error());
  const MessageRecord* reused = nullptr;
  const MessageRecord* later = nullptr;
  for (const MessageRecord& record : *earlier) {
    const bool own = record.client == actor_.client;
    if (record.digest.empty()) {
      const bool names_it = own && (record.sender.empty() || record.sender == plan.sender) &&
                            may_change(record.status, plan.status);
      if (names_it && (later == nullptr || later->type != MessageType::cancel)) later = &record;
    } else if (record.sender == plan.sender) {
      if (record.digest == plan.digest && (own || actor_.is_operator))
        return Receipt{Receipt::Kind::repeat, {record.alert}};
      if (own) reused = &record;
    }
  }

  if (plan.type == MessageType::cancel) return cancel(post);
  if (reused != nullptr) {
    return fail("identifier_reused", fmt::format("{} was taken before, with other content, for alert {}",
                                                 describe(plan), reused->alert));
  }
  if (later != nullptr) return overtaken(post, *later);
  return plan.type == MessageType::update ? update(post) : start(post, {});
}

/// A message that comes after the one that cancelled or replaced it. That one could not know the alerts that
/// this one names, and they end now.
Result<Receipt> Admission::overtaken(const Post& post, const MessageRecord& later) {
  const plan::Plan& plan = post.plan;
  if (plan.type == MessageType::update && !later.partial) {
    const auto named = resolve(plan);
    for (Roster::Entry* entry : named ? named->alerts : std::vector<Roster::Entry*>{}) {
      const plan::Status status = entry->tracked.alert()->status;
      if (entry->id() == later.alert || !may_change(later.status, status) || !may_change(plan.status, status))
        continue;
      if (revision_of(*entry).has_live_broadcast())
        end_whole(*entry, fmt::format("by a message that came before {}", describe(plan)));
    }
    change_.only_stops = true;
  }
  if (later.type == MessageType::cancel)
    return fail("alert_cancelled", fmt::format("a Cancel for {} came before it", describe(plan)));
  return fail("superseded",
              fmt::format("an Update of {} came before it, and is alert {}", describe(plan), later.alert));
}

Result<Receipt> Admission::cancel(const Post& post) {
  const plan::Plan& plan = post.plan;
  if (plan.fault) return fail(*plan.fault);
  const auto named = resolve(plan);
  if (!named) return fail(named.error());
  for (const Roster::Entry* entry : named->alerts) {
    if (!may_change(plan.status, entry->tracked.alert()->status))
      return status_mismatch(*entry->tracked.alert());
  }

  change_.only_stops = true;
  if (named->alerts.empty()) {
    remember(post, *named, "");
    return fail("unknown_reference", fmt::format("no alert is known by {}; it will be refused if it comes",
                                                 quote(named->references.front().first.identifier)));
  }
  Receipt receipt{Receipt::Kind::taken};
  for (const Roster::Entry* entry : named->alerts) {
    Revision revision = revision_of(*entry);
    revision.alert().notices = plan.notices;
    revision.alert().last_sent = std::max(revision.alert().last_sent, plan.sent);
    revision.alert().chain.push_back({plan.sender, plan.identifier});
    if (plan.partial) {
      revision.cancel_part(plan.infos);
    } else {
      revision.cancel();
    }
    keep(revision, revision.alert().cancelled ? "alert_cancelled" : "alert_partly_cancelled", describe(plan));
    receipt.alerts.push_back(entry->id());
  }
  remember(post, *named, receipt.alerts.front());
  return receipt;
}

Result<Receipt> Admission::update(const Post& post) {
  const plan::Plan& plan = post.plan;
  const auto named = resolve(plan);
  if (!named) return fail(named.error());

  std::vector<Roster::Entry*> live;
  const Alert* cancelled = nullptr;
  for (Roster::Entry* entry : named->alerts) {
    const Alert& alert = *entry->tracked.alert();
    // An Update that only stops takes effect though the store fails, and its sender then repeats it.
    const plan::Reference& latest = alert.chain.back();
    const bool is_resent =
        plan.infos.empty() && latest.identifier == plan.identifier && latest.sender == plan.sender;
    const bool is_live = is_resent || revision_of(*entry).has_live_broadcast();
    const bool goes_live = plan.status == plan::Status::actual && alert.status != plan::Status::actual;
    if (goes_live || (is_live && !may_change(plan.status, alert.status))) return status_mismatch(alert);
    if (is_live) live.push_back(entry);
    if (alert.cancelled) cancelled = &alert;
  }
  if (live.empty() && cancelled != nullptr)
    return fail("alert_cancelled", fmt::format("alert {} has been cancelled", cancelled->id));
  if (live.empty() && named->cancelled)
    return fail("alert_cancelled", "a message that this Update refers to was cancelled before it came");
  for (const Roster::Entry* entry : live.empty() ? named->alerts : std::vector{live.front()}) {
    const Alert& alert = *entry->tracked.alert();
    if (plan.sent >= alert.last_sent) continue;
    return fail("superseded", fmt::format("sent at {}, but alert {} has taken a message sent at {}",
                                          format_time(plan.sent), alert.id, format_time(alert.last_sent)));
  }
  if (live.empty()) return start(post, *named);
  if (plan.fault) return fail(*plan.fault);

  Revision revision = revision_of(*live.front());
  revision.confine(plan.permitted_cells);
  if (post.hold) {
    std::vector<std::string> others;
    for (const Roster::Entry* other : std::span(live).subspan(1)) others.push_back(other->id());
    return hold(revision, post, *named, std::move(others));
  }
  // Its stops would go out and its writes would not, which takes the warning off the air.
  if (live.front()->tracked.state() == AlertState::suspended && !plan.infos.empty()) {
    return fail(
        "not_ready",
        fmt::format("alert {} was restored from a backup; send this again once an operator has resumed it",
                    live.front()->id()));
  }
  revision.alert().suspended = false;
  auto receipt = set_infos(revision, post, *named, "alert_updated");
  if (!receipt) return receipt;
  change_.only_stops = plan.infos.empty();
  for (Roster::Entry* other : std::span(live).subspan(1))
    end_whole(*other, fmt::format("goes on as alert {}", live.front()->id()));
  return receipt;
}

Result<Receipt> Admission::start(const Post& post, const Named& named) {
  const plan::Plan& plan = post.plan;
  if (plan.fault_if_new) return fail(*plan.fault_if_new);
  if (plan.fault) return fail(*plan.fault);
  for (const plan::Info& info : plan.infos) {
    if (const auto other = plan.exclusive ? roster_.exclusive_alert(info.message_id) : std::nullopt) {
      return fail("message_id_in_use",
                  fmt::format("alert {} is live under the identifier {}", *other, info.message_id));
    }
  }
  Revision revision({.id = alert_id(stamp_),
                     .client = actor_.client,
                     .sender = plan.sender,
                     .identifier = plan.identifier,
                     .status = plan.status,
                     .created = now_,
                     .exclusive = plan.exclusive},
                    {}, serials_, change_.taken, now_, stamp_);
  return post.hold ? hold(revision, post, named, {}) : set_infos(revision, post, named, "alert_accepted");
}

Result<Receipt> Admission::set_infos(Revision& revision, const Post& post, const Named& named,
                                     std::string_view event) {
  revision.alert().notices = post.plan.notices;
  return apply_infos(revision, post.plan.infos).map([&] { return take(revision, post, named, event); });
}

Result<Receipt> Admission::hold(Revision& revision, const Post& post, const Named& named,
                                std::vector<std::string> others) {
  // An approval names the message by its identifier alone, whatever its sender.
  const Alert& alert = revision.alert();
  if (std::ranges::count(alert.chain, post.plan.identifier, &plan::Reference::identifier) > 0) {
    return fail("identifier_reused", fmt::format("another message of alert {} has the identifier {}",
                                                 alert.id, quote(post.plan.identifier)));
  }
  revision.alert().notices = post.plan.notices;
  return revision.hold({actor_.client, post.plan.identifier, now_, post.plan.infos, std::move(others)})
      .map([&] { return take(revision, post, named, "alert_held"); });
}

Result<> Admission::apply_infos(Revision& revision, std::vector<plan::Info> infos) {
  const Alert& alert = revision.alert();
  const bool is_new = alert.next_number == 0 && !infos.empty();
  const bool has_etws_test = std::ranges::find(infos, Level::etws_test, &plan::Info::level) != infos.end();
  if (auto set = revision.set_infos(std::move(infos), has_etws_test ? warned_cells(alert.id) : CellSet{});
      !set) {
    change_.exhausted = revision.exhausted();
    return set;
  }
  if (is_new && alert.broadcasts.empty())
    return fail("no_cells", "a warning is live in every cell of the ETWS test, which would replace it");
  return {};
}

Receipt Admission::take(Revision& revision, const Post& post, const Named& named, std::string_view event) {
  Alert& alert = revision.alert();
  alert.last_sent = post.plan.sent;
  alert.chain.push_back({post.plan.sender, post.plan.identifier});
  Receipt receipt{Receipt::Kind::taken, {alert.id}};
  remember(post, named, alert.id);
  keep(revision, event, describe(post.plan));
  return receipt;
}

Result<Roster::Entry*> Admission::own_alert(const std::string& id) {
  auto entry = roster_.load(id);
  if (!entry) return entry;
  if (*entry == nullptr) return fail("not_found", fmt::format("there is no alert {}", quote(id)));
  if ((*entry)->tracked.alert()->client != actor_.client && !actor_.is_operator) {
    return fail("forbidden", fmt::format("alert {} belongs to another client", id));
  }
  must_wait_ = (*entry)->frozen;
  return entry;
}

Result<Receipt> Admission::remove(const std::string& id) {
  const auto entry = own_alert(id);
  if (!entry) return fail(entry.error());
  change_.only_stops = true;
  end_whole(**entry, "by DELETE");
  return Receipt{Receipt::Kind::taken, {id}};
}

Result<Receipt> Admission::stop_all() {
  change_.only_stops = change_.stop_all = true;
  change_.events.push_back({.time = now_, .type = "stop_all", .client = actor_.client});
  Receipt receipt{Receipt::Kind::taken};
  for (const auto& [id, entry] : roster_.unfinished()) {
    if (has_ended(entry->tracked.state())) continue;
    end_whole(*entry, "by stop-all");
    receipt.alerts.push_back(id);
  }
  return receipt;
}

Revision Admission::revision_of(const Roster::Entry& entry) {
  return {*entry.tracked.alert(), entry.tracked.deliveries(), serials_, change_.taken, now_, stamp_};
}

CellSet Admission::warned_cells(const std::string& except) const {
  CellSet cells;
  for (const auto& [id, entry] : roster_.unfinished()) {
    for (const Delivery& delivery : entry->tracked.deliveries()) {
      if (id != except && delivery.broadcast().level != Level::etws_test) cells |= delivery.wanted();
    }
  }
  return cells;
}

void Admission::end_whole(Roster::Entry& entry, std::string detail) {
  Revision revision = revision_of(entry);
  revision.cancel();
  keep(revision, "alert_cancelled", std::move(detail));
}

void Admission::keep(Revision& revision, std::string_view event, std::string detail) {
  Alert& alert = revision.alert();
  change_.events.push_back({.time = now_,
                            .type = std::string(event),
                            .alert = alert.id,
                            .owner = alert.client,
                            .client = actor_.client,
                            .detail = std::move(detail)});
  change_.alerts.push_back(std::make_shared<const Alert>(std::move(alert)));
}

}  // namespace cbc::core
