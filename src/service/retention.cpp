#include "retention.hpp"

#include <spdlog/spdlog.h>

#include <algorithm>

#include "webhook.hpp"

namespace cbc::service {
namespace {

/// Leaves the disk to alerts for most of the time.
constexpr Millis kBatchPause{20};

Millis interval_of(Millis retention) { return std::min<Millis>(retention / 4, std::chrono::hours{1}); }

}  // namespace

Retention::Retention(Service& service) : service_(service), timer_(service.loop()) {
  // Not at once: a start has more urgent things to store.
  timer_.after(std::min<Millis>(interval_of(service.config().store.retention), Seconds{60}),
               [this] { begin(); });
}

void Retention::begin() {
  const config::Config& config = service_.config();
  const auto sweep = std::make_shared<store::Sweep>(
      store::Sweep{.now = Now::from_clocks().wall, .retention = config.store.retention});
  for (const config::Client& client : config.clients) {
    if (!client.webhook) continue;
    sweep->followers.push_back(
        {fact_of(client.name), client.role == config::Role::cbe ? std::optional(client.name) : std::nullopt});
  }
  go_on(sweep);
}

void Retention::go_on(const std::shared_ptr<store::Sweep>& sweep) {
  service_.centre().storage().prune(sweep, [this, sweep](const Result<>& outcome) {
    if (outcome && !sweep->done) return timer_.after(kBatchPause, [this, sweep] { go_on(sweep); });
    if (!outcome) {
      spdlog::warn("retention will try again: {}", outcome.error().detail);
    } else if (sweep->alerts + sweep->events > 0) {
      spdlog::info("retention dropped {} alerts and {} events", sweep->alerts, sweep->events);
    }
    timer_.after(interval_of(sweep->retention), [this] { begin(); });
  });
}

}  // namespace cbc::service
