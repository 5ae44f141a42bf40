#pragma once

#include <optional>
#include <string>
#include <vector>

#include "cbc/cbsp/messages.hpp"
#include "cbc/core/signals.hpp"
#include "cbc/per/pdu.hpp"
#include "cbc/sim/ran.hpp"

namespace cbc::sim {

/// Tells the peer where an answer goes: an association, or an HTTP/2 stream. The caller numbers them.
using ConnectionId = std::uint64_t;

inline constexpr std::size_t kMaxCellsPerIndication = 65535;

/// Where an indication carries the Broadcast Empty Area List. `specified` is protocolExtensions after a
/// write and protocolIEs after a stop.
enum class Container : std::uint8_t { specified, ies, extensions };

/// How much of a cell's identity a BSC gives.
enum class CellForm : std::uint8_t { cgi, lac_ci, ci };

/// The ways in which real peers differ.
struct Traits {
  /// Whether it sends the indications that are requested.
  bool indications = true;
  std::size_t cells_per_indication = kMaxCellsPerIndication;
  /// From the response to its indications.
  Millis indication_delay{0};
  /// Whether it routes to the nodes that a request names, or falls back to the tracking areas.
  bool routes_by_node = true;
  /// Areas that it serves, yet takes for unknown in a list of TAIs.
  std::vector<TrackingArea> unknown_tais;

  // Of an MME:
  Container empty_area_container = Container::specified;

  // Of an AMF:
  /// Whether it joins the responses of its gNBs, or passes each on by itself.
  bool aggregates = true;
  bool subscribable = true;

  // Of a BSC, which has none of the others:
  CellForm cell_form = CellForm::cgi;
};

struct PeerSettings {
  std::string name;
  /// Empty for all of its radio. Peers that serve the same areas share their nodes, and so are a pool.
  std::vector<TrackingAreaRange> areas;
  Traits traits;
  /// For whoever encodes and decodes its messages.
  per::MncOrder mnc_order{};
  /// It makes the peer an MME, an AMF, an RNC or a BSC.
  Radio radio = Radio::lte;
  cbsp::PeriodCoding period_coding{};
};

/// What a peer says to a request that it does not carry out.
struct Refusal {
  /// The protocol's cause, or an HTTP status. Absent for an unspecific one.
  std::optional<int> code;
  std::optional<per::Diagnostics> diagnostics;

  // Over HTTP:
  std::string cause;
  std::string location;
  /// In place of the problem details.
  std::optional<std::string> body;
  std::string content_type;
};

/// How a peer treats the next requests.
struct Answering {
  enum class Mode : std::uint8_t {
    normal,
    /// These three carry the request out; its response and indications come late, on release, or never.
    delay,
    hold,
    drop,
    /// These two do not carry it out, and answer nothing or `refusal`.
    ignore,
    refuse,
    /// These two carry it out late: after `delay`, or on release if that is 0. `stall` answers then; `lag`
    /// responds at once, as a peer does whose nodes are slow. Later requests may overtake it.
    stall,
    lag,
    /// Carries it out and sends the indications, but no response.
    drop_response,
    /// Like `refuse`, with the protocol's error in place of the response.
    error,
  };

  Mode mode = Mode::normal;
  Millis delay{0};
  Refusal refusal;
  /// Only writes, or only stops.
  std::optional<core::Procedure> procedure;
  /// After so many requests it is normal again; 0 for no limit.
  std::size_t times = 0;
  /// All its answers come again so often, `repeat_interval` apart.
  std::size_t repeats = 0;
  Millis repeat_interval{0};
};

/// Cells of one node that failed or restarted, no more than an indication holds. For a BSC or an RNC, any of
/// its cells.
struct Outage {
  NodeId node;
  std::vector<CellId> cells;
  std::vector<TrackingArea> areas;
  /// Only a BSC or an RNC can tell of that.
  bool data_kept = false;
};

/// A core node between a CBC and the base stations, of whatever protocol. It does no I/O.
class Peer {
 public:
  Peer(PeerSettings settings, Ran& ran);
  Peer(const Peer&) = delete;
  Peer& operator=(const Peer&) = delete;
  virtual ~Peer() = default;

  /// These two queue an indication for every CBC.
  virtual void relay_restart(const Outage& outage, SteadyTime now) = 0;
  virtual void relay_failure(const Outage& outage, SteadyTime now) = 0;
  /// Queues the answers and carries out the requests that wait for it, and ends the mode that made them wait.
  virtual void release(SteadyTime now) = 0;
  virtual std::size_t held() const = 0;
  virtual std::optional<SteadyTime> next_wake() const = 0;

  void set_answering(Answering answering) { answering_ = std::move(answering); }
  void set_traits(const Traits& traits) { settings_.traits = traits; }

  const PeerSettings& settings() const { return settings_; }
  const Answering& answering() const { return answering_; }
  bool serves(NodeIndex node) const;

 protected:
  struct Routing {
    /// Ascending.
    std::vector<NodeIndex> nodes;
    std::vector<TrackingArea> unknown_tais;
  };

  /// To those of `named` that it serves, or else to the nodes of `tais`, or else to all.
  Routing route(const std::vector<TrackingArea>& tais, const std::vector<NodeId>& named = {}) const;
  /// How to treat this request, which is counted.
  Answering next_answering(core::Procedure procedure);
  void end_waiting_mode();
  Ran& ran() const { return ran_; }

 private:
  bool knows(TrackingArea area) const;

  PeerSettings settings_;
  Ran& ran_;
  /// Ascending.
  std::vector<NodeIndex> nodes_;
  Answering answering_;
};

}  // namespace cbc::sim
