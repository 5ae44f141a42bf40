#pragma once

#include <array>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "cbc/base/cell_set.hpp"
#include "cbc/base/identity.hpp"
#include "cbc/base/time.hpp"
#include "cbc/core/causes.hpp"

/// What is known to be on air, and what is still owed. It is stored after the fact, so a crash may lose its
/// latest changes; recovery takes whatever it does not show as answered to have been sent.
namespace cbc::core {

/// Indices from here on stand for cells that the table cannot name, so that one set logic serves them too.
inline constexpr CellIndex kFirstPseudoCell = 0xF0000000;
/// The whole network. A request whose cells include it goes out without lists.
inline constexpr CellIndex kEverywhere = 0xFFFFFFF0;

enum class PeerState : std::uint8_t { pending, accepted, rejected, uncertain, stopping, stopped };

/// One broadcast at one member of a pool.
struct MemberProgress {
  std::string name;
  /// By Procedure: the cells of requests that it has not answered, and may yet carry out.
  std::array<CellSet, 2> unanswered;
  /// Unset until it is sent something.
  std::optional<PeerState> state;
  std::string cause;
  /// Its latest refusal, for people, and the cells of it.
  std::string refusal;
  CellSet refused;
};

/// One broadcast in one pool.
struct LegProgress {
  std::string pool;
  std::vector<MemberProgress> members;

  /// What this pool should have on air.
  CellSet assigned;
  CellSet to_write;
  /// A cell that is owed both gets its stop first.
  CellSet to_stop;
  /// What a stop has to cover.
  CellSet written;
  /// Of those, where a write may have been carried out.
  CellSet held;

  CellSet accepted;
  /// Sent, and not answered in time.
  CellSet silent;
  CellSet unknown_area;
  CellSet rejected;

  /// Of `to_stop`: refused for the request's content, so not tried again.
  CellSet stop_refused;
  /// Of `to_stop`: only a precaution, since nothing says that these cells ever broadcast.
  CellSet precaution;
  /// The stop was accepted by `confirmer`, and the radio has not confirmed it.
  CellSet unconfirmed;
  std::string confirmer;

  /// By Procedure: the cells that `refuser`, a BSC or an RNC, has refused one by one.
  std::array<Causes, 2> refusals;
  std::string refuser;
  /// A BSC gets no count for "until stopped", so its count is started over before it runs out.
  std::optional<WallTime> renew_at;
};

/// What reports have said of a node outside the cell table, under a whole-network broadcast.
struct Stranger {
  enum class State : std::uint8_t { on_air, empty, failed, stopping };
  NodeId node;
  State state{};
  std::string peer;
  /// Set where it is `empty` since its BSC refused it.
  std::string cause;
};

struct Progress {
  /// Once set these stay, whatever the wall clock does.
  bool started = false;
  bool expired = false;
  /// Nothing is owed any more, and the serial has been given back.
  bool released = false;
  std::uint32_t revision = 0;
  /// The cell table's generations when it began, and when its routes were last checked.
  std::uint32_t first_generation = 0;
  std::uint32_t routed_generation = 0;
  /// When the last of its writes runs out by count. The latest time there is, if one never does.
  WallTime runs_out;
  std::vector<LegProgress> legs;

  /// Cells that were imported or reported while it covered the whole network.
  CellSet adopted;
  CellSet on_air;
  /// On air at some time, for all we know, and not reported since to have stopped, failed or restarted.
  CellSet may_be_on_air;
  /// Written since the radio last spoke of them.
  CellSet awaited;
  CellSet empty_area;
  CellSet not_scheduled;
  /// Left out by a peer that reported other nodes.
  CellSet left_out;
  /// The nodes behind `empty_area` as they were reported, each with the peer that did.
  std::map<NodeId, std::string> empty_nodes;
  /// By their first cell.
  std::map<CellId, Stranger> strangers;

  /// Sent a stop that the radio has not confirmed; of those, the ones that were known to broadcast.
  CellSet stop_awaited;
  CellSet was_on_air;
  /// Of those, the ones that have had their time to confirm.
  CellSet stop_overdue;
  /// Written through a pool that has left the configuration, and served by no other: no stop can reach them.
  CellSet stranded;
};

}  // namespace cbc::core
