#pragma once

#include <map>
#include <memory>
#include <optional>
#include <vector>

#include "cbc/sim/handset.hpp"
#include "cbc/sim/topology.hpp"

namespace cbc::sim {

enum class NodeState : std::uint8_t {
  normal,
  /// It answers without cells, and broadcasts nothing.
  blocked,
  /// It hears nothing and answers nothing, and goes on with what it was broadcasting.
  unreachable,
};

/// What a core node passes on to base stations.
struct Warning {
  MessageKey key;
  std::optional<WarningType> warning_type;
  std::optional<std::uint8_t> dcs;
  Bytes content;
  Millis period{};
  std::uint16_t count = 0;
  bool concurrent = false;
  Bytes coordinates;
  /// Of the primary notification; 0 for "until stopped".
  Millis warning_period{};
};

/// The nodes that a core node asks, ascending and of one radio, and the cells that the request names to them.
struct Target {
  std::vector<NodeIndex> nodes;
  CellSet cells;
};

/// The answers of the nodes that were reached.
struct Report {
  struct Entry {
    CellIndex cell = 0;
    /// After a stop: how often the cell had sent the message.
    std::uint16_t broadcasts = 0;
  };
  /// Ascending.
  std::vector<Entry> cells;
  /// Those that answered without any cell.
  std::vector<NodeIndex> empty_nodes;
};

/// One notification in the cells that started it together.
struct Transmission {
  std::shared_ptr<const Notification> notification;
  CellSet cells;
  Millis period{};
  /// 0: until it is stopped.
  std::uint16_t count = 0;
  std::uint64_t sent = 0;
  /// What each broadcast puts on air, after a paging. Empty in GSM and UMTS, and only there.
  std::vector<Sib> sibs;
  Radio radio{};

  bool is_primary() const { return notification->warning_type.has_value(); }
};

/// The base stations (TS 36.413 section 8.12, TS 38.413 section 8.9), the cells of GSM and UMTS, and the
/// handsets. It knows no protocol and needs no timer: each call that takes the time first catches up with the
/// repetitions that were due.
class Ran {
 public:
  /// By message, then in the order of their start.
  using Transmissions = std::map<std::pair<MessageKey, std::uint64_t>, Transmission>;

  explicit Ran(Topology topology);

  Report write(const Warning& warning, const Target& target, SteadyTime now);
  /// Without a key it stops every message.
  Report stop(std::optional<MessageKey> key, const Target& target, SteadyTime now);
  /// Takes the transmissions that `is_meant` off those cells.
  void stop(const std::function<bool(const Transmission&)>& is_meant, const CellSet& cells, SteadyTime now);
  void advance(SteadyTime now);

  void set_state(NodeIndex node, NodeState state, SteadyTime now);
  /// The cells go off air and take nothing until they restart.
  void fail(const CellSet& cells, SteadyTime now);
  /// The cells work, and hold nothing unless they keep their data.
  void restart(const CellSet& cells, SteadyTime now, bool keep_data = false);

  /// The handset's cell must be one of the topology's.
  void add_handset(Handset handset, SteadyTime now);
  void move_handset(std::size_t handset, CellIndex cell, SteadyTime now);
  void set_position(std::size_t handset, std::optional<Position> position, SteadyTime now);
  void set_rrc(std::size_t handset, Rrc rrc, SteadyTime now);
  void interfere(std::size_t handset, const Interference& interference, SteadyTime now);
  /// The handset gets the segments that were held back from it.
  void release_segments(std::size_t handset, SteadyTime now);
  /// For the broadcasts that start from now on; at least 1.
  void set_segment_octets(std::size_t octets) { segment_octets_ = octets; }
  void set_ctch(CtchSettings settings, SteadyTime now);

  // These tell the state at the latest time given.
  const Topology& topology() const { return topology_; }
  NodeState state(NodeIndex node) const { return states_[node]; }
  const CellSet& failed() const { return failed_; }
  const Transmissions& transmissions() const { return transmissions_; }
  CellSet on_air(MessageKey key) const;
  const std::vector<Handset>& handsets() const { return handsets_; }
  std::size_t segment_octets() const { return segment_octets_; }
  const CtchSettings& ctch_settings() const { return ctch_settings_; }
  /// By cell. The channel is simulated in the UMTS cells that have had a handset.
  const std::map<CellIndex, Ctch>& ctchs() const { return ctchs_; }

 private:
  /// A transmission's next repetition or its end; with `handset`, that one's paging occasion.
  struct Due {
    Transmissions::key_type id;
    std::optional<std::size_t> handset;
  };

  CellSet usable(const Target& target) const;
  Report report(const Target& target, std::vector<Report::Entry> cells) const;
  CellSet running(MessageKey key, bool primary) const;
  void start(Transmission transmission, SteadyTime now);
  /// Gives the next transmission.
  Transmissions::iterator take_off(Transmissions::iterator which, const CellSet& cells);
  /// Takes everything off `cells`, but for the message `spared`.
  void clear(const CellSet& cells, std::optional<MessageKey> spared = std::nullopt);
  void broadcast(Transmissions::iterator which, SteadyTime now);
  void page(std::size_t handset, const Transmission& transmission, SteadyTime now);
  void run_ctchs(SteadyTime now);
  void acquire_scheduled(std::size_t handset, SteadyTime now);
  void read_primaries(std::size_t handset, SteadyTime now);

  Topology topology_;
  std::vector<NodeState> states_;
  CellSet failed_;
  Transmissions transmissions_;
  /// Their cells by message, and by whether it is the primary. Each reload is a transmission of its own.
  std::map<std::pair<MessageKey, bool>, CellSet> running_;
  std::uint64_t started_ = 0;
  /// Entries of stopped transmissions lapse.
  std::multimap<SteadyTime, Due> due_;
  std::size_t segment_octets_ = kDefaultSegmentOctets;
  CtchSettings ctch_settings_;
  std::map<CellIndex, Ctch> ctchs_;
  std::vector<Handset> handsets_;
  std::vector<CellIndex> handset_cells_;
};

}  // namespace cbc::sim
