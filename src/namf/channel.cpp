#include "channel.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "cbc/base/text.hpp"

namespace cbc::namf {
namespace {

/// Of one request, for redirects and refused streams together.
constexpr int kMaxRepeats = 4;
/// An AMF that sends away connections faster than this counts as down.
constexpr Allowance::Rate kGoAways{20, 2};
/// Connections that an AMF has sent away and not closed.
constexpr std::ptrdiff_t kMaxDraining = 8;

}  // namespace

std::string origin_of(const http::Url& url) {
  return fmt::format("{}://{}:{}", url.tls ? "https" : "http", to_lower(url.host), url.port);
}

http::Url below(http::Url root, std::string_view path) {
  while (root.target.ends_with('/')) root.target.pop_back();
  root.target += path;
  return root;
}

Channel::Channel(h2::Client client, http::Url home, h2::ConnectionOptions options, Events events)
    : client_(std::move(client)), home_(std::move(home)), options_(options), events_(std::move(events)) {
  line_to(home_);
}

Channel::CallId Channel::call(http::Url url, h2::ClientRequest request, Done done) {
  const CallId id = ++last_id_;
  // TS 29.500 5.2.2.2: it begins with the type of the network function.
  request.headers.emplace_back("user-agent", "CBCF-cbcd");
  transmit(id, calls_[id] = {std::move(url), std::move(request), std::move(done)});
  return id;
}

void Channel::cancel(CallId id) {
  const auto node = calls_.extract(id);
  if (node) node.mapped().line->connection->cancel(node.mapped().stream);
}

void Channel::let_lapse(CallId id) {
  const auto found = calls_.find(id);
  if (found == calls_.end()) return;
  found->second.lapsed = true;
  found->second.request = {};
}

bool Channel::is_unsent(CallId id) const {
  const auto found = calls_.find(id);
  return found != calls_.end() && found->second.line->connection->is_unsent(found->second.stream);
}

std::size_t Channel::queued() const {
  std::size_t octets = 0;
  for (const Line& line : lines_) octets += line.connection->queued();
  return octets;
}

std::optional<http::Url> Channel::resolve(const http::Url& base, std::string_view location) const {
  const bool is_path = location.starts_with('/') && !location.starts_with("//");
  auto url = http::Url::parse(
      is_path ? fmt::format("{}://{}{}", base.tls ? "https" : "http", base.authority, location)
              : std::string(location));
  if (!url || (base.tls && !url->tls)) return std::nullopt;
  const std::string origin = origin_of(*url);
  if (origin == origin_of(home_) || (events_.is_configured && events_.is_configured(origin))) return url;
  return std::nullopt;
}

void Channel::detach() {
  events_ = {};
  while (!calls_.empty()) cancel(calls_.begin()->first);
}

Channel::Line& Channel::line_to(const http::Url& url) {
  const std::string origin = origin_of(url);
  // One that has failed is left in place, so that its end is not taken for that of a GOAWAY.
  for (Line& line : lines_) {
    if (line.origin == origin && !line.replaced) return line;
  }
  Line& line = lines_.emplace_back(Line{.origin = origin});
  const auto opened = [this, &line] {
    line.opened = true;
    if (events_.opened && !line.replaced && line.origin == origin_of(home_)) events_.opened();
  };
  line.connection = client_.connect(url,
                                    {.opened = opened,
                                     .going_away = [this, &line] { on_going_away(line); },
                                     .closed = [this, &line](const Error& error) { on_closed(line, error); }},
                                    options_);
  return line;
}

void Channel::transmit(CallId id, Call& call) {
  call.request.target = call.url.target;
  call.line = &line_to(call.url);
  call.stream = call.line->connection->send(
      call.request, [this, id](Result<http::Response> outcome) { on_done(id, std::move(outcome)); });
}

void Channel::on_done(CallId id, Result<http::Response> outcome) {
  Call& call = calls_.at(id);
  bool again = !outcome && outcome.error().code == "not_processed";
  if (outcome && (outcome->status == 307 || outcome->status == 308)) {
    auto next = resolve(call.url, h2::header(*outcome, "location").value_or(""));
    again = next.has_value();
    if (next) call.url = std::move(*next);
  }
  if (again && !call.lapsed && call.repeats++ < kMaxRepeats) return transmit(id, call);
  if (again && call.lapsed) outcome = fail("not_processed", "it was turned away after its time");
  // For the AMF itself, the loss of the channel follows.
  if (!outcome && !call.line->opened && call.line->origin != origin_of(home_))
    outcome = fail("not_processed", fmt::format("{}: {}", call.line->origin, outcome.error().detail));
  calls_.extract(id).mapped().done(std::move(outcome));
}

void Channel::on_going_away(Line& line) {
  if (std::exchange(line.replaced, true) || !events_.lost) return;
  const bool at_home = line.origin == origin_of(home_);
  if (at_home && !renewals_.take(1, kGoAways, Now::from_clocks().steady))
    return std::exchange(events_, {}).lost("the peer ends one connection after the other with GOAWAY");
  if (at_home) line_to(home_);
  if (std::ranges::count(lines_, true, &Line::replaced) > kMaxDraining)
    remove(*std::ranges::find(lines_, true, &Line::replaced));
}

void Channel::on_closed(Line& line, const Error& error) {
  const bool is_loss = !line.replaced && line.origin == origin_of(home_);
  std::string reason = error.detail;
  remove(line);
  if (is_loss && events_.lost) std::exchange(events_, {}).lost(std::move(reason));
}

/// Its calls are never answered.
void Channel::remove(Line& line) {
  std::erase_if(calls_, [&](const auto& entry) { return entry.second.line == &line; });
  lines_.remove_if([&](const Line& other) { return &other == &line; });
}

}  // namespace cbc::namf
