#include "alert_cells.hpp"
#include "cbc/base/sort.hpp"
#include "routes.hpp"
#include "view.hpp"

namespace cbc::api {
namespace {

/// Stands for the cells of a node that the database lacks.
constexpr CellIndex kUnknownCell = UINT32_MAX;

struct NodeCell {
  NodeId node;
  CellIndex cell = 0;
};

/// In the order in which they are taken to speak for a cell: first those that the alert went to, and of these
/// the ones that are up.
std::vector<core::PeerSettings> likely_peers(const Call& call, const ChosenBroadcasts& chosen) {
  const auto& peers = call.service.config().core.peers;
  std::array<std::vector<core::PeerSettings>, 4> by_rank;
  for (std::size_t index = 0; index < peers.size(); ++index) {
    const bool used = std::ranges::any_of(chosen.broadcasts, [&](const core::BroadcastStatus& each) {
      return std::ranges::count(each.peers, peers[index].name, &core::PeerStatus::name) > 0;
    });
    by_rank.at((used ? 0 : 2) + (call.centre().core().is_up(index) ? 0 : 1)).push_back(peers[index]);
  }
  std::vector<core::PeerSettings> ranked;
  for (const auto& each : by_rank) ranked.insert(ranked.end(), each.begin(), each.end());
  return ranked;
}

class NodeReport {
 public:
  NodeReport(const cells::Database& database, const ChosenBroadcasts& chosen, core::CellState state,
             std::span<const core::PeerSettings> peers)
      : database_(database),
        table_(*database.table()),
        peers_(peers),
        states_(chosen.worst_states()),
        all_(CellSet::union_of(states_.by_state)) {
    cells_.reserve(states_[state].size());
    for (const CellIndex cell : states_[state].to_vector()) cells_.push_back({table_.node_of(cell), cell});
    if (state == core::CellState::failed) add_unknown_nodes(chosen);
    sort_by_key(cells_, [](const NodeCell& each) { return each.node.key; });
  }

  /// The cursor is a node's key, so a list that changes between two pages skips no node.
  json::object page(std::uint64_t cursor, std::size_t limit) const {
    json::array items;
    std::string next;
    std::size_t total = 0;
    for (auto first = cells_.begin(); first != cells_.end(); ++total) {
      const NodeId node = first->node;
      const auto end =
          std::find_if(first, cells_.end(), [&](const NodeCell& each) { return each.node != node; });
      if (node.key >= cursor && items.size() < limit) {
        items.emplace_back(node_json({first, end}));
      } else if (node.key >= cursor && next.empty()) {
        next = std::to_string(node.key);
      }
      first = end;
    }
    json::object list;
    list["items"] = std::move(items);
    list["next"] = or_null(next);
    list["total"] = total;
    return list;
  }

 private:
  /// An alert to the whole network also fails at nodes that no cell file has named.
  void add_unknown_nodes(const ChosenBroadcasts& chosen) {
    for (const core::BroadcastStatus& each : chosen.broadcasts) {
      if (!each.broadcast.whole_network) continue;
      for (const NodeId node : each.failed_nodes) {
        if (!table_.cells_of({&node, 1}).intersects(all_)) cells_.push_back({node, kUnknownCell});
      }
    }
  }

  json::object node_json(std::span<const NodeCell> cells) const {
    const auto [node, first] = cells.front();
    json::object item;
    item["node"] = to_string(node);
    item["radio"] = to_string(node.radio());
    for (const char* name : {"name", "lat", "lon", "peer", "pool"}) item[name] = nullptr;
    item["cells"] = 0;
    item["total"] = 0;
    item["reasons"] = json::object();
    if (first == kUnknownCell) return item;

    const cells::Details details = database_.details(first);
    item["name"] = or_null(details.name);
    item["lat"] = details.position.lat;
    item["lon"] = details.position.lon;
    if (const core::PeerSettings* peer = peer_of(table_[first].area)) {
      item["peer"] = peer->name;
      item["pool"] = peer->pool;
    }
    // Only a cell that is its own node has one.
    if (const auto cause = states_.causes.of(first); !cause.empty()) item["cause"] = cause;
    item["cells"] = cells.size();
    item["total"] = (table_.cells_of({&cells.front().node, 1}) & all_).size();
    std::map<std::string_view, std::size_t> reasons;
    for (const NodeCell& each : cells) ++reasons[reason_of(states_, each.cell)];
    for (const auto& [reason, count] : reasons) {
      if (!reason.empty()) item["reasons"].get_object()[reason] = count;
    }
    return item;
  }

  const core::PeerSettings* peer_of(TrackingArea area) const {
    for (const core::PeerSettings& peer : peers_) {
      if (std::ranges::any_of(peer.areas, [&](const auto& range) { return range.contains(area); }))
        return &peer;
    }
    return nullptr;
  }

  const cells::Database& database_;
  const cells::Table& table_;
  std::span<const core::PeerSettings> peers_;
  core::CellStates states_;
  CellSet all_;
  /// Those in the state that was asked for, by node.
  std::vector<NodeCell> cells_;
};

}  // namespace

void list_alert_nodes(const CallPtr& call) {
  const auto state =
      call->choice<core::CellState>("state", core::kCellStateCount).value_or(core::CellState::failed);
  const std::size_t limit = call->limit();
  const std::uint64_t cursor = call->number("cursor", 0, UINT64_MAX).value_or(0);
  auto chosen = ChosenBroadcasts::of(*call);
  if (!chosen) return;
  auto peers = likely_peers(*call, *chosen);
  reply_view(call, [state, limit, cursor, peers = std::move(peers), chosen = std::move(*chosen),
                    database = call->service.cells().database()] {
    return NodeReport(*database, chosen, state, peers).page(cursor, limit);
  });
}

}  // namespace cbc::api
