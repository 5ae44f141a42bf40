#include "subscriptions.hpp"

#include <spdlog/spdlog.h>

#include <algorithm>

#include "cbc/base/text.hpp"
#include "cbc/link/back_off.hpp"

namespace cbc::namf {
namespace {

/// Repairs closer together than this back off, since each has the live warnings written again.
constexpr Seconds kCalm{30};
/// Fewer may stem from transfers that crossed a repair.
constexpr unsigned kAlarmingRelapses = 3;

bool is_path_segment(std::string_view text) {
  return !text.starts_with('.') && std::ranges::all_of(text, [](unsigned char c) {
    return std::isalnum(c) != 0 || c == '-' || c == '_' || c == '.' || c == '~';
  });
}

/// An AMF may quote the callback URI when it refuses it, and its words go to the log.
std::string without_secret(std::string text, std::string_view uri) {
  const std::string_view secret = uri.substr(uri.rfind('/') + 1);
  for (auto at = text.find(secret); at != std::string::npos; at = text.find(secret, at))
    std::fill_n(text.begin() + static_cast<std::ptrdiff_t>(at), secret.size(), '*');
  return text;
}

}  // namespace

Subscriptions::Subscriptions(io::Loop& loop, const LinkOptions& options, Events events)
    : options_(options), events_(std::move(events)), timer_(loop) {}

void Subscriptions::renew(Channel& channel) {
  if (ended_) return;
  channel_ = &channel;
  for (Slot& slot : slots_) slot.due = true;
  outdated_ = true;
  if (uri_.empty()) attempt();
}

void Subscriptions::repair() {
  if (channel_ == nullptr) return;
  for (Slot& slot : slots_) slot.due = true;
  if (!up_ || in_gap_) return;
  open_gap();
  const SteadyTime now = Now::from_clocks().steady;
  const bool calm = !last_repair_ || *last_repair_ + kCalm < now;
  last_repair_ = now;
  relapses_ = calm ? 0 : relapses_ + 1;
  if (relapses_ >= kAlarmingRelapses)
    events_.report(core::ProtocolError{"it keeps losing our subscriptions; the RAN's reports may be lost"});
  delay_ = calm ? Millis{0} : link::next_delay(delay_, options_.reconnect_delay);
  if (uri_.empty()) timer_.after(delay_, [this] { attempt(); });
}

void Subscriptions::pause() {
  timer_.cancel();
  channel_ = nullptr;
  for (Slot& slot : slots_) slot.call = slot.late = 0;
  deletions_.clear();
  uri_.clear();
  up_ = in_gap_ = false;
  delay_ = Millis{0};
}

void Subscriptions::end(Channel& channel, const io::Task& done) {
  ended_ = true;
  std::vector<http::Url> places = std::exchange(replaced_, {});
  for (Slot& slot : slots_) {
    channel.cancel(slot.call);
    channel.cancel(slot.late);
    if (auto location = std::exchange(slot.location, {})) places.push_back(std::move(*location));
  }
  pause();
  if (places.empty()) return done();
  const auto unanswered = std::make_shared<std::size_t>(places.size());
  for (http::Url& place : places) {
    channel.call(std::move(place), {.method = "DELETE"}, [unanswered, done](const auto&) {
      if (--*unanswered == 0) done();
    });
  }
}

void Subscriptions::attempt() {
  uri_ = events_.callback_uri();
  fault_.clear();
  outdated_ = false;
  for (Slot& slot : slots_) {
    if (!slot.due) continue;
    Body body = write(Subscription{slot.kind, uri_, options_.nf_id});
    const auto call = std::make_shared<Channel::CallId>();
    const auto on_done = [this, &slot, call](const Result<http::Response>& outcome) {
      keep_place(slot, outcome);
      if (*call == slot.call) on_answer(slot, outcome);
    };
    slot.call = *call = channel_->call(
        below(options_.url, kSubscriptionsPath),
        {.content_type = std::move(body.content_type), .body = h2::share(std::move(body.data))}, on_done);
  }
  timer_.after(options_.response_timeout, [this] {
    for (Slot& slot : slots_) {
      if (slot.call == 0) continue;
      channel_->cancel(std::exchange(slot.late, slot.call));
      channel_->let_lapse(slot.late);
      on_answer(slot, fail("timeout", fmt::format("no answer in {} ms", options_.response_timeout.count())));
    }
  });
}

void Subscriptions::on_answer(Slot& slot, const Result<http::Response>& outcome) {
  slot.call = 0;
  if (const auto made = outcome.and_then([&](const http::Response& response) { return judge(response); })) {
    slot.due = outdated_;
  } else {
    fault_ = fmt::format("no subscription to {}: {}", to_string(slot.kind), made.error().detail);
  }
  if (std::ranges::any_of(slots_, [](const Slot& other) { return other.call != 0; })) return;
  // A connection's requests fail before its end is told, and that must not pass for a refusal.
  timer_.after(Millis{0}, [this] { conclude(); });
}

Result<> Subscriptions::judge(const http::Response& response) const {
  const std::string body = without_secret(response.body, uri_);
  if (response.status != 201) {
    const auto problem = read_problem(response.content_type, body).value_or(ProblemDetails{});
    const std::string words(trim(problem.cause + " " + problem.detail));
    return fail("refused",
                fmt::format("HTTP {}{}", response.status, words.empty() ? "" : ", " + quote(words, 200)));
  }
  const auto created = read_subscription_created(response.content_type, body);
  if (!created) return fail(created.error());
  return {};
}

/// Also from an answer that is late or faulty, or each new attempt would leave one more at the AMF.
void Subscriptions::keep_place(Slot& slot, const Result<http::Response>& outcome) {
  if (!outcome || outcome->status / 100 != 2) return;
  auto place = place_of(*outcome);
  if (slot.due && place) std::swap(place, slot.location);
  if (place) replaced_.push_back(std::move(*place));
}

/// Where the new subscription can be deleted, if there is such a place that we may go to.
std::optional<http::Url> Subscriptions::place_of(const http::Response& response) const {
  http::Url place = below(options_.url, kSubscriptionsPath);
  if (auto location = channel_->resolve(place, h2::header(response, "location").value_or("")))
    return location;
  // The AMF may know itself by another name than we do.
  const auto created = read_subscription_created(response.content_type, response.body);
  if (!created || !is_path_segment(created->subscription_id)) return std::nullopt;
  return below(std::move(place), "/" + created->subscription_id);
}

void Subscriptions::conclude() {
  const bool moved = std::exchange(uri_, {}) != events_.callback_uri();
  const bool were_trusted = up_ && !in_gap_;
  if (!std::exchange(up_, true)) events_.report(core::LinkUp{});
  delete_replaced(were_trusted);
  if (moved) return renew(*channel_);
  if (!fault_.empty()) {
    open_gap();
    events_.report(core::ProtocolError{fault_ + "; warnings go out, but the RAN's reports may be lost"});
    delay_ = link::next_delay(delay_, options_.reconnect_delay);
    return timer_.after(delay_, [this] { attempt(); });
  }
  if (std::ranges::any_of(slots_, &Slot::due)) return attempt();
  if (std::exchange(in_gap_, false)) events_.report(core::ReportGap{.over = true});
  timer_.after(options_.renewal_interval, [this] { renew(*channel_); });
}

void Subscriptions::delete_replaced(bool were_trusted) {
  if (replaced_.empty()) return;
  for (const Channel::CallId call : std::exchange(deletions_, {})) channel_->cancel(call);
  // An AMF may also drop the old one by itself (TS 29.518 5.2.2.4.2.2), which cannot be told from a loss.
  const auto unsuspected = std::make_shared<bool>(were_trusted);
  const auto suspect_loss = [this, unsuspected] {
    if (std::exchange(*unsuspected, false) && up_ && !in_gap_) events_.report(core::ReportGap{.over = true});
  };
  const auto on_deleted = [suspect_loss](const Result<http::Response>& outcome) {
    if (outcome && outcome->status == 404) suspect_loss();
  };
  for (http::Url& old : std::exchange(replaced_, {})) {
    // An AMF may keep a subscription's place, and one that has restarted may give it out again.
    const bool in_use = std::ranges::any_of(slots_, [&](const Slot& slot) {
      return slot.location && slot.location->target == old.target &&
             origin_of(*slot.location) == origin_of(old);
    });
    if (in_use) {
      suspect_loss();
    } else {
      deletions_.push_back(channel_->call(std::move(old), {.method = "DELETE"}, on_deleted));
    }
  }
}

void Subscriptions::open_gap() {
  if (!std::exchange(in_gap_, true)) events_.report(core::ReportGap{});
}

}  // namespace cbc::namf
