#include "transfers.hpp"

#include <spdlog/spdlog.h>

#include <algorithm>

#include "cbc/link/unsent.hpp"
#include "cbc/namf/translate.hpp"

namespace cbc::namf {
namespace {

/// Together they leave room for the subscriptions within the 100 streams of RFC 9113 6.5.2.
constexpr std::size_t kMaxOpen = 48;
constexpr std::size_t kMaxOpenWithEtws = 64;
constexpr std::size_t kMaxOverdue = 32;
/// Times the response timeout, for a body that the AMF does not take.
constexpr int kLongestUpload = 6;
/// Somebody on the way gave up waiting, so it is silence and no refusal.
constexpr int kGatewayTimeout = 504;

bool is_write(const core::Request& request) { return request.procedure == core::Procedure::write; }

}  // namespace

Transfers::Outline::Outline(core::Request given)
    : request{.procedure = given.procedure,
              .key = given.key,
              .payload = given.payload,
              .stop_all = given.stop_all},
      whole(std::move(given)) {}

std::pair<std::uint64_t, std::uint64_t> Transfers::Outline::range() const {
  if (whole.cells.empty()) return {0, ~std::uint64_t{0}};
  if (known_range) return *known_range;
  const auto [low, high] = std::ranges::minmax(whole.cells);
  return known_range.emplace(low.key, high.key);
}

/// By their ranges of cells, which may hold back a request needlessly but costs nothing.
bool Transfers::Outline::meets(const Outline& other) const {
  return range().first <= other.range().second && other.range().first <= range().second;
}

bool Transfers::Outline::must_follow(const Outline& earlier) const {
  if (!meets(earlier)) return false;
  // The core writes again what an ETWS write replaces, so an earthquake need not wait for that.
  if (link::writes_etws(request) && is_write(earlier.request) && !link::writes_etws(earlier.request))
    return false;
  return link::undoes(request, earlier.request) || link::undoes(earlier.request, request);
}

Transfers::Transfers(io::Loop& loop, Channel& channel, const LinkOptions& options, Events events)
    : channel_(channel), options_(options), events_(std::move(events)), timer_(loop) {}

void Transfers::add(core::Request request) {
  Outline outline(std::move(request));
  if (covers(outline)) return;
  octets_ += link::octets_of(outline.whole);
  if (link::writes_etws(outline.request)) ++waiting_etws_;
  waiting_.push_back({std::move(outline)});
  advance();
}

/// Whether the same request has yet to leave, and none behind it would undo it.
bool Transfers::covers(const Outline& outline) const {
  for (const Entries* entries : {&waiting_, &open_}) {
    for (auto entry = entries->rbegin(); entry != entries->rend(); ++entry) {
      if (link::is_same_request(entry->outline.whole, outline.whole))
        return entries == &waiting_ || channel_.is_unsent(entry->call);
      if (outline.meets(entry->outline) && link::undoes(entry->outline.request, outline.request))
        return false;
    }
  }
  return false;
}

bool Transfers::must_wait(Entries::const_iterator entry) const {
  const Outline& outline = entry->outline;
  const auto goes_first = [&](const Entry& other) { return outline.must_follow(other.outline); };
  // A stop that waits may be for the text that this write replaces, which handsets must not get last.
  const bool may_replace = is_write(outline.request) && !link::writes_etws(outline.request);
  return std::ranges::any_of(open_, goes_first) ||
         std::any_of(waiting_.begin(), entry, [&](const Entry& other) {
           return goes_first(other) ||
                  (may_replace && !is_write(other.outline.request) && outline.meets(other.outline));
         });
}

void Transfers::advance() {
  for (auto next = waiting_.begin();
       next != waiting_.end() && open_.size() < (waiting_etws_ > 0 ? kMaxOpenWithEtws : kMaxOpen);) {
    const auto entry = next++;
    if ((open_.size() < kMaxOpen || link::writes_etws(entry->outline.request)) && !must_wait(entry))
      begin(entry);
  }
  if (open_.empty()) return timer_.cancel();
  const SteadyTime first = std::ranges::min_element(open_, {}, &Entry::deadline)->deadline;
  timer_.after(std::max(first - Now::from_clocks().steady, Millis{1}), [this] { expire(); });
}

void Transfers::begin(Entries::iterator entry) {
  const core::Request& request = entry->outline.whole;
  octets_ -= link::octets_of(request);
  if (link::writes_etws(request)) --waiting_etws_;
  auto transfer = to_transfer(request, options_.nf_id, options_.mnc_order);
  if (!transfer) {
    // No AMF could take it. Without an answer the core would wait, and try again for ever.
    events_.report(core::Response{request.procedure, request.key, core::Verdict::refused,
                                  transfer.error().code, transfer.error().detail});
    waiting_.erase(entry);
    return;
  }
  spdlog::debug("NGAP to {}: {} octets", options_.name, transfer->ngap.size());
  if (options_.tap) options_.tap(true, transfer->ngap);
  const auto call = std::make_shared<Channel::CallId>();
  entry->call = *call =
      channel_.call(below(options_.url, kTransferPath),
                    {.content_type = std::move(transfer->body.content_type),
                     .body = h2::share(std::move(transfer->body.data))},
                    [this, call](const Result<http::Response>& outcome) { on_done(*call, outcome); });
  entry->begun = Now::from_clocks().steady;
  entry->deadline = entry->begun + options_.response_timeout;
  open_.splice(open_.end(), waiting_, entry);
}

void Transfers::on_done(Channel::CallId call, const Result<http::Response>& outcome) {
  Entries& entries = std::ranges::find(open_, call, &Entry::call) != open_.end() ? open_ : overdue_;
  const auto entry = std::ranges::find(entries, call, &Entry::call);
  const core::Request& request = entry->outline.request;
  if (outcome && outcome->status == kGatewayTimeout) {
    spdlog::warn("{}: HTTP 504 for {}/{}; whether it was carried out is unknown", options_.name,
                 request.key.message_id, request.key.serial_number);
    if (&entries == &open_) return;
  } else if (outcome) {
    Answer answer =
        from_answer(request.procedure, request.key, outcome->status, outcome->content_type, outcome->body);
    for (core::Report& report : answer.reports) events_.report(std::move(report));
    if (answer.subscription_missing) events_.subscription_missing();
  } else if (const Error& error = outcome.error(); error.code == "not_processed") {
    events_.report(
        core::Response{request.procedure, request.key, core::Verdict::try_again, error.code, error.detail});
  } else {
    if (error.code == "too_large" || error.code == "malformed_http")
      events_.report(core::ProtocolError{"dropped the answer to a transfer: " + error.detail});
    // It may yet be carried out. The core hears nothing, and those behind it wait out its time.
    if (&entries == &open_) return;
  }
  entries.erase(entry);
  advance();
}

void Transfers::expire() {
  const SteadyTime now = Now::from_clocks().steady;
  for (auto next = open_.begin(); next != open_.end();) {
    const auto entry = next++;
    if (entry->deadline > now) continue;
    if (!channel_.is_unsent(entry->call)) {
      // The stream stays, since a late answer tells the core to put the order right.
      channel_.let_lapse(entry->call);
      entry->outline.whole = {};
      overdue_.splice(overdue_.end(), open_, entry);
      if (overdue_.size() > kMaxOverdue) abandon_oldest();
    } else if (now - entry->begun < kLongestUpload * options_.response_timeout) {
      // It may be waiting for a stream.
      abandon_oldest();
      entry->deadline = now + options_.response_timeout;
    } else {
      channel_.cancel(entry->call);
      open_.erase(entry);
    }
  }
  advance();
}

void Transfers::abandon_oldest() {
  if (overdue_.empty()) return;
  channel_.cancel(overdue_.front().call);
  overdue_.pop_front();
}

}  // namespace cbc::namf
