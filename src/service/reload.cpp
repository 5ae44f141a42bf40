#include <spdlog/spdlog.h>

#include <algorithm>
#include <array>
#include <set>

#include "cbc/service/service.hpp"
#include "machine.hpp"
#include "webhook.hpp"

namespace cbc::service {
namespace {

/// What `merged` takes from the new file: these tables and keys, without those of the second list.
constexpr auto kReloaded = std::to_array<std::string_view>(
    {"client", "cap", "broadcast", "timers", "cells", "limits", "mme", "amf", "rnc", "bsc", "sbi", "sabp",
     "cbsp", "http", "console", "network.local_languages", "log.level"});
constexpr auto kFixed = std::to_array<std::string_view>(
    {"http.listen", "broadcast.geographical_scope", "limits.peer_message_bytes", "timers.reconnect_ms"});

bool is_reloaded(std::string_view key) {
  return std::ranges::count(kFixed, key) == 0 && std::ranges::any_of(kReloaded, [&](std::string_view each) {
           return each == key || each == key.substr(0, key.find('.'));
         });
}

/// It starts from what is in force, so a key that it does not name keeps its value.
config::Config merged(const config::Config& old, config::Config read) {
  config::Config next = old;
  next.clients = std::move(read.clients);
  next.network.local_languages = std::move(read.network.local_languages);
  next.broadcast = read.broadcast;
  next.cells = read.cells;
  next.console = std::move(read.console);
  next.log.level = std::move(read.log.level);
  next.peers = std::move(read.peers);
  next.sbi = std::move(read.sbi);
  next.sabp = std::move(read.sabp);
  next.cbsp = std::move(read.cbsp);
  next.limits = read.limits;
  next.limits.peer_message_bytes = old.limits.peer_message_bytes;
  next.core = std::move(read.core);
  next.core.scope = old.core.scope;
  next.core.retry = old.core.retry;
  next.http = std::move(read.http);
  http::ServerOptions& server = next.http.server;
  server.address = old.http.server.address;
  server.port = old.http.server.port;
  // The port that stays open must not lose its TLS.
  if (server.tls.has_value() != old.http.server.tls.has_value()) server.tls = old.http.server.tls;
  return next;
}

std::vector<std::string> needing_restart(const config::Config& old, const config::Config& read) {
  std::set<std::string> keys;
  const auto compare = [&keys](const auto& these, const auto& those) {
    for (const auto& [key, digest] : these) {
      const auto other = those.find(key);
      if (!is_reloaded(key) && (other == those.end() || other->second != digest)) keys.insert(key);
    }
  };
  compare(old.digests, read.digests);
  compare(read.digests, old.digests);
  if (old.http.server.tls.has_value() != read.http.server.tls.has_value()) keys.emplace("http.tls");
  return {keys.begin(), keys.end()};
}

}  // namespace

Result<std::vector<std::string>> Service::apply(config::Config read, http::Server& server) {
  std::vector<std::string> ignored = needing_restart(config_, read);
  config::Config next = merged(config_, std::move(read));
  if (const auto fitted = fit_to_machine(next); !fitted) return fail(fitted.error());
  const auto renew_server = server.prepare(next.http.server);
  if (!renew_server) return fail(renew_server.error());
  const auto renew_webhooks = webhooks_->prepare(next);
  if (!renew_webhooks) return fail(renew_webhooks.error());
  const auto change_links = centre_.links().prepare(next);
  if (!change_links) return fail(change_links.error());

  // Nothing fails from here on.
  config_ = std::move(next);
  spdlog::set_level(spdlog::level::from_str(config_.log.level));
  centre_.reconfigure(config_, *change_links);
  (*renew_webhooks)();
  (*renew_server)();
  return ignored;
}

void Service::reload(const std::filesystem::path& file, http::Server& server) {
  const auto ignored =
      config::load(file).and_then([&](config::Config&& read) { return apply(std::move(read), server); });
  if (!ignored) {
    const auto& [code, detail] = ignored.error();
    spdlog::error("reload failed, and the old settings stay in force: {}", detail);
    centre_.record({.type = "reload_failed", .subject = code, .detail = detail});
    return;
  }
  for (const std::string& key : *ignored) spdlog::warn("the change of {} needs a restart", key);
  const std::string summary =
      fmt::format("{} clients and {} peers", config_.clients.size(), config_.core.peers.size());
  spdlog::info("reloaded {}: {}", file.string(), summary);
  centre_.record({.type = "reloaded", .detail = summary, .objects = *ignored});
}

}  // namespace cbc::service
