// Bounds what one peer's reports add to the log, the audit trail and the alarms, without losing what they
// say.
#include <fmt/core.h>

#include <algorithm>

#include "engine.hpp"

namespace cbc::core {
namespace {

/// Enough for 10,000 nodes to fail and come back.
constexpr Allowance::Rate kNodeReports{25000, 10};
constexpr Allowance::Rate kLogLines{1000, 1};
constexpr Seconds kOmissionPeriod{10};
constexpr std::size_t kMaxGatheredItems = 250000;

template <class Item>
void unite(std::vector<Item>& items, const std::vector<Item>& more) {
  items.insert(items.end(), more.begin(), more.end());
  std::sort(items.begin(), items.end());
  items.erase(std::unique(items.begin(), items.end()), items.end());
}

}  // namespace

void Core::Engine::thin_logs(std::size_t peer, std::size_t first, Now now) {
  if (actions_.logs.size() == first || floods_[peer].lines.take(1, kLogLines, now.steady)) return;
  actions_.logs.resize(first);
  ++floods_[peer].omitted;
}

/// What it may not is counted.
bool Core::Engine::may_record(std::size_t peer, const std::vector<CellId>& cells, Now now) {
  Flood& flood = floods_[peer];
  // A BSC or an RNC names the cells of many nodes at once.
  const bool of_many = network.pools[network.peers[peer].pool].answers_for_cells();
  const std::size_t weight = 1 + (of_many ? cells.size() / 16 : 0);
  if (flood.nodes.empty() && flood.node_reports.take(static_cast<double>(weight), kNodeReports, now.steady))
    return true;
  ++flood.omitted;
  return false;
}

/// Past its allowance, a peer's failures and restarts take effect once a second, each node's as their sum.
bool Core::Engine::gather(std::size_t peer, const Report& report, Now now) {
  overrule_gathered(peer, report);
  const auto* restart = std::get_if<Restart>(&report);
  if (may_record(peer, restart != nullptr ? restart->cells : std::get<Failure>(report).cells, now))
    return false;
  Flood& flood = floods_[peer];
  const NodeId node = restart != nullptr ? restart->node : std::get<Failure>(report).node;
  Gathered& sum = flood.nodes[node];
  flood.items -= sum.size();
  if (restart != nullptr) {
    unite(sum.restarted, restart->cells);
    unite(sum.areas, restart->areas);
    std::erase_if(sum.failed, [&](CellId cell) { return std::ranges::count(restart->cells, cell) > 0; });
  } else {
    unite(sum.failed, std::get<Failure>(report).cells);
    // The next restart is a new one, whoever relays it.
    recent_restarts_.erase(node);
  }
  flood.items += sum.size();
  if (flood.items > kMaxGatheredItems || sum.size() > 2048) take_gathered(peer);
  return true;
}

/// What other peers said of that node earlier has yet to take effect, and must not undo this report.
void Core::Engine::overrule_gathered(std::size_t peer, const Report& report) {
  const auto* restart = std::get_if<Restart>(&report);
  const NodeId node = restart != nullptr ? restart->node : std::get<Failure>(report).node;
  for (auto& [other, flood] : floods_) {
    const auto found = flood.nodes.find(node);
    if (other == peer || found == flood.nodes.end()) continue;
    Gathered& sum = found->second;
    flood.items -= sum.size();
    if (restart != nullptr) {
      std::erase_if(sum.failed, [&](CellId cell) { return std::ranges::count(restart->cells, cell) > 0; });
    } else {
      auto again = std::get<Failure>(report).cells;
      std::erase_if(again, [&](CellId cell) {
        return !std::binary_search(sum.restarted.begin(), sum.restarted.end(), cell);
      });
      unite(sum.failed, again);
    }
    flood.items += sum.size();
  }
}

void Core::Engine::take_gathered(std::size_t peer) {
  Flood& flood = floods_[peer];
  auto nodes = std::exchange(flood.nodes, {});
  flood.items = 0;
  for (auto& [node, sum] : nodes) {
    recent_restarts_.erase(node);
    if (!sum.restarted.empty()) owe_reload(peer, {node, std::move(sum.restarted), std::move(sum.areas)});
  }
  flush_restarts();
  for (auto& [node, sum] : nodes) {
    if (!sum.failed.empty()) fail_cells(peer, {node, std::move(sum.failed)});
  }
}

void Core::Engine::settle_floods(Now now, bool final) {
  for (auto& [peer, flood] : floods_) {
    take_gathered(peer);
    if (flood.omitted == 0 || (!final && now.steady < flood.next_count)) continue;
    flood.next_count = now.steady + kOmissionPeriod;
    const std::string& name = network.peers[peer].name;
    const std::string detail =
        fmt::format("{} more reports, too many to record one by one", std::exchange(flood.omitted, 0));
    log(true, fmt::format("{}: {}", name, detail));
    journal.note(Event{.time = now.wall, .type = "reports_omitted", .peer = name, .detail = detail});
  }
  if (final) floods_.clear();
}

}  // namespace cbc::core
