#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "cbc/core/records.hpp"
#include "cbc/core/settings.hpp"
#include "cbc/core/signals.hpp"
#include "cbc/core/status.hpp"

namespace cbc::core {

constexpr std::size_t index_of(Procedure procedure) { return static_cast<std::size_t>(procedure); }

inline const CellSet& everywhere() {
  static const CellSet set{kEverywhere};
  return set;
}

struct Peer {
  enum class State : std::uint8_t { connecting, up, down };

  std::string name;
  std::size_t pool = 0;
  std::size_t max_cells = 0;
  State state = State::connecting;
  SteadyTime up_since;
  /// False during a ReportGap.
  bool relays = true;
  /// Requests that it has yet to answer, and still has time to.
  std::size_t outstanding = 0;
};

struct Pool {
  std::string name;
  Radio radio{};
  /// In the order in which they are tried.
  std::vector<std::size_t> members;
  std::vector<TrackingAreaRange> areas;
  /// The table's cells in those areas, and `kEverywhere` unless it `needs_lists`.
  CellSet cells;

  bool serves(TrackingArea area) const;
  /// BSCs and RNCs.
  bool answers_for_cells() const { return has_location_areas(radio); }
  /// SABP has no word for all of an RNC's cells.
  bool needs_lists() const { return radio == Radio::umts; }
};

/// The peers, their pools and the cells: what every broadcast shares.
class Network {
 public:
  Network(Settings configured, std::shared_ptr<const cells::Table> table, NetworkRecord record);

  void use_table(std::shared_ptr<const cells::Table> table);
  const cells::Table& table() const { return *table_; }
  const std::shared_ptr<const cells::Table>& shared_table() const { return table_; }
  /// The cells that some pool serves.
  const CellSet& routed() const { return routed_; }
  const CellSet& cells_of(Radio radio) const { return by_radio_[static_cast<std::size_t>(radio)]; }
  /// Those of GSM and UMTS.
  const CellSet& controlled() const { return controlled_; }
  /// The cells that have shown to belong to another BSC or RNC. What this pool says of them means nothing.
  CellSet foreign_to(std::size_t pool) const;
  /// Of the pool's cells, the foreign ones too.
  const PlaceFinder& finder(std::size_t pool) const;
  /// Says whether that is news.
  bool note_home(std::size_t pool, const CellSet& cells);
  /// Says whether any was down.
  bool note_up(const CellSet& cells);
  /// Adds those cells to `counts`.
  void count(const CellStates& cells, RadioCounts& counts) const;
  /// Whether any member of the pool is up, or has yet to fail its first attempt.
  bool is_reachable(std::size_t pool) const;
  std::optional<std::size_t> first_up(std::size_t pool) const;
  /// Whether the radio's reports may follow the pool's responses.
  bool indicates(std::size_t pool) const { return settings.indications || pools[pool].answers_for_cells(); }
  /// Whether they do: the peer always sends them, or is asked to and has been seen to.
  bool reports(const std::string& peer, Procedure procedure) const;

  Settings settings;
  std::vector<Peer> peers;
  std::vector<Pool> pools;
  NetworkRecord learned;

 private:
  std::shared_ptr<const cells::Table> table_;
  /// By pool, made when first needed.
  mutable std::map<std::size_t, PlaceFinder> finders_;
  CellSet routed_;
  CellSet controlled_;
  /// All of `learned.homes`.
  CellSet homed_;
  /// The names of the BSCs and RNCs.
  std::set<std::string> controllers_;
  std::array<CellSet, kRadioCount> by_radio_;
};

}  // namespace cbc::core
