#include "machine.hpp"

#include <spdlog/spdlog.h>
#include <sys/resource.h>

#include <algorithm>

namespace cbc::service {
namespace {

Result<> fit_to_transports(config::Config& config) {
  // A cell takes 7 octets and may bring a tracking area of 6; the rest of a request is under 4 KiB.
  constexpr std::size_t kOctetsPerCell = 13;
  constexpr std::size_t kOtherOctets = 4096;
  const bool has_long_mnc = std::ranges::count(config.network.plmns, 3, &Plmn::mnc_digits) > 0;
  for (std::size_t index = 0; index < config.peers.size(); ++index) {
    const std::string& name = config.core.peers[index].name;
    if (const auto* bsc = std::get_if<config::Bsc>(&config.peers[index]);
        bsc != nullptr && !bsc->period_coding) {
      spdlog::warn(
          R"(BSC {}: BSCs differ in how they read a period above 28 s; set period_coding to "plain" )"
          R"((osmo-bsc, the default) or "split")",
          name);
    }
    const auto* mme = std::get_if<config::Mme>(&config.peers[index]);
    if (mme == nullptr) continue;
    if (const auto available = sctp::check_available(mme->endpoint.transport); !available) {
      return fail(available.error().code, fmt::format("MME {}: {}", name, available.error().detail));
    }
    const std::size_t octets = sctp::send_limit(mme->endpoint.transport, {});
    const std::size_t cells = (std::max(octets, 2 * kOtherOctets) - kOtherOctets) / kOctetsPerCell;
    if (std::size_t& most = config.core.peers[index].max_cells_per_request; cells < most) {
      most = cells;
      spdlog::warn(
          "MME {}: the kernel sends at most {} octets, so requests hold at most {} cells; raise "
          "net.core.wmem_max",
          name, octets, cells);
    }
    if (has_long_mnc && !mme->mnc_order)
      spdlog::warn("MME {}: MMEs differ in how they pack a three-digit MNC; set mnc_order", name);
  }
  return {};
}

/// Out of descriptors, the server could not even take the connection that sheds an idle one.
void fit_to_descriptors(config::Config& config) {
  const std::size_t others = 64 + 2 * (config.peers.size() + config.clients.size()) +
                             (config.sbi ? config.sbi->server.max_connections : 0) +
                             (config.sabp ? 8 * config.peers.size() : 0);
  std::size_t& connections = config.http.server.max_connections;
  rlimit limit{};
  if (getrlimit(RLIMIT_NOFILE, &limit) != 0 || limit.rlim_cur >= connections + others) return;
  const rlimit raised{std::min<rlim_t>(limit.rlim_max, connections + others), limit.rlim_max};
  if (setrlimit(RLIMIT_NOFILE, &raised) == 0) limit = raised;
  if (limit.rlim_cur >= connections + others) return;
  connections = std::max<std::size_t>(limit.rlim_cur, others + 8) - others;
  config::Limits& limits = config.limits;
  limits.requests_per_client = std::min(limits.requests_per_client, connections / 2);
  limits.waits_per_client = std::min(limits.waits_per_client, limits.requests_per_client / 2);
  spdlog::warn("the process may open only {} files, so limits.connections is {}", limit.rlim_cur,
               connections);
}

}  // namespace

Result<> fit_to_machine(config::Config& config) {
  fit_to_descriptors(config);
  return fit_to_transports(config);
}

}  // namespace cbc::service
