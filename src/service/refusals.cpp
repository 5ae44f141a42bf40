#include "cbc/service/refusals.hpp"

#include <spdlog/spdlog.h>

#include "cbc/store/store.hpp"

namespace cbc::service {
namespace {

constexpr Allowance::Rate kOfAClient{1000, 1};
constexpr Allowance::Rate kOfStrangers{100, 0.1};
constexpr Allowance::Rate kBodyOctets{16 << 20, 1024};
constexpr Millis kFlushDelay = Seconds{10};
constexpr std::string_view kClientLine = "refused client ";
constexpr std::string_view kStrangerLine = "refused a stranger";

}  // namespace

void Refusals::note(core::Event event) {
  const std::string line =
      fmt::format("{}{}: {}: {}{}{}", event.client.empty() ? kStrangerLine : kClientLine, event.client,
                  event.subject, event.detail, event.remote.empty() ? "" : "; from ", event.remote);
  if (!may_log(line)) return omit(event);
  spdlog::warn("{}", line);
  event.type = "refused";
  event.owner = event.client;
  // One octet more than is stored shows `admit` that it was cut.
  if (event.body && event.body->size() > store::kMaxEventBody)
    event.body = std::make_shared<const std::string>(*event.body, 0, store::kMaxEventBody + 1);
  record_(std::move(event));
}

bool Refusals::may_log(std::string_view line) {
  const bool stranger = line.starts_with(kStrangerLine);
  if (!stranger && !line.starts_with(kClientLine)) return true;
  return lines_[std::string(line.substr(0, line.find(':')))].take(1, stranger ? kOfStrangers : kOfAClient,
                                                                  Now::from_clocks().steady);
}

void Refusals::thin(std::vector<core::Event>& events) {
  std::vector<core::Event> kept;
  kept.reserve(events.size());
  for (core::Event& event : events) {
    if (event.type != "refused" || admit(event)) kept.push_back(std::move(event));
  }
  events = std::move(kept);
}

bool Refusals::admit(core::Event& event) {
  const SteadyTime now = Now::from_clocks().steady;
  Account& account = accounts_[event.client];
  if (!account.events.take(1, event.client.empty() ? kOfStrangers : kOfAClient, now)) {
    omit(event);
    return false;
  }
  if (!event.body) return true;
  const std::size_t size = std::min(event.body->size(), store::kMaxEventBody);
  if (!account.octets.take(static_cast<double>(size), kBodyOctets, now)) {
    event.body.reset();
    event.detail += "; the message is not kept, after so many refused ones";
  } else if (size < event.body->size()) {
    event.detail += fmt::format("; only the message's first {} octets are kept", size);
  }
  return true;
}

void Refusals::omit(const core::Event& event) {
  Account& account = accounts_[event.client];
  ++account.omitted[event.subject];
  account.last_remote = event.remote;
  if (!std::exchange(flush_owed_, true)) timer_.after(kFlushDelay, [this] { flush(); });
}

void Refusals::flush() {
  flush_owed_ = false;
  for (auto& [client, account] : accounts_) {
    for (const auto& [code, count] : std::exchange(account.omitted, {})) {
      const std::string detail = fmt::format("{} more refusals, too many to record one by one", count);
      spdlog::warn("{}: {}: {}", client.empty() ? "strangers" : "client " + client, code, detail);
      record_({.type = "refusals_omitted",
               .owner = client,
               .client = client,
               .subject = code,
               .detail = detail,
               .remote = account.last_remote});
    }
  }
}

}  // namespace cbc::service
