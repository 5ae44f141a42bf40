#pragma once

#include <map>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "cbc/sbcap/codec.hpp"
#include "cbc/sim/ran.hpp"

namespace cbc::sim {

/// Tells one CBC's association from another's; the caller numbers them.
using ConnectionId = std::uint64_t;

/// Where an indication carries the Broadcast Empty Area List. `specified` is protocolExtensions after a
/// write and protocolIEs after a stop.
enum class Container : std::uint8_t { specified, ies, extensions };

/// The ways in which real MMEs differ.
struct MmeTraits {
  /// Whether it sends the indications that are requested.
  bool indications = true;
  std::size_t cells_per_indication = sbcap::kMaxListSize;
  /// From the response to its indications.
  Millis indication_delay{0};
  Container empty_area_container = Container::specified;
  /// Whether it routes by Global eNB ID, or falls back to the tracking areas.
  bool global_enb_id = true;
  /// Areas that it serves, yet takes for unknown in a List of TAIs.
  std::vector<TrackingArea> unknown_tais;
};

struct MmeSettings {
  std::string name;
  /// Empty for all. MMEs that serve the same areas share their eNBs, and so are a pool.
  std::vector<TrackingAreaRange> areas;
  MmeTraits traits;
  /// For whoever encodes and decodes its messages.
  per::MncOrder mnc_order{};
};

/// How an MME treats the next requests.
struct Answering {
  enum class Mode : std::uint8_t {
    normal,
    /// These three carry the request out; its response and indications come late, on release, or never.
    delay,
    hold,
    drop,
    /// These two do not carry it out, and answer nothing or `cause`.
    ignore,
    refuse,
    /// These two carry it out late: after `delay`, or on release if that is 0. `stall` answers then; `lag`
    /// responds at once, as an MME does whose eNBs are slow. Later requests may overtake it.
    stall,
    lag,
    /// Carries it out and sends the indications, but no response.
    drop_response,
    /// Like `refuse`, with an Error Indication in place of the response.
    error,
  };

  Mode mode = Mode::normal;
  Millis delay{0};
  sbcap::Cause cause = sbcap::Cause::unspecified_error;
  std::optional<sbcap::Diagnostics> diagnostics;
  /// Only writes, or only stops.
  std::optional<sbcap::ProcedureCode> procedure;
  /// After so many requests it is normal again; 0 for no limit.
  std::size_t times = 0;
  /// All its answers come again so often, `repeat_interval` apart.
  std::size_t repeats = 0;
  Millis repeat_interval{0};
};

struct Outgoing {
  /// Absent: to every connected CBC.
  std::optional<ConnectionId> to;
  sbcap::Message message;
};

/// The MME's side of SBc-AP (TS 29.168), without I/O: give it messages, and call `take_due` after each and
/// at `next_wake`.
class Mme {
 public:
  Mme(MmeSettings settings, Ran& ran);

  void receive(ConnectionId from, const sbcap::Message& message, SteadyTime now);
  /// Also answers a faulty PDU, as section 4.5 says.
  void receive(ConnectionId from, const sbcap::Decoded& pdu, SteadyTime now);
  /// Queues an indication for every CBC.
  void relay(sbcap::Message indication, SteadyTime now);

  std::vector<Outgoing> take_due(SteadyTime now);
  std::optional<SteadyTime> next_wake() const;

  void set_answering(Answering answering) { answering_ = std::move(answering); }
  void set_traits(const MmeTraits& traits) { settings_.traits = traits; }
  /// Queues the answers and carries out the requests that wait for it, and ends the mode that made them wait.
  void release(SteadyTime now);

  const MmeSettings& settings() const { return settings_; }
  const Answering& answering() const { return answering_; }
  std::size_t held() const { return held_.size() + stalled_.size(); }
  bool serves(NodeIndex node) const;

 private:
  struct Held {
    std::vector<Outgoing> answers;
    Answering how;
  };
  /// A request that is yet to be carried out.
  struct Late {
    ConnectionId from = 0;
    std::variant<sbcap::WriteReplaceRequest, sbcap::StopRequest> request;
    Answering how;
  };

  template <class Response, class Request>
  void handle(ConnectionId from, const Request& request, sbcap::ProcedureCode procedure, SteadyTime now);
  std::vector<Outgoing> carry_out(ConnectionId from, const sbcap::WriteReplaceRequest& request,
                                  SteadyTime now);
  std::vector<Outgoing> carry_out(ConnectionId from, const sbcap::StopRequest& request, SteadyTime now);
  Answering next_answering(sbcap::ProcedureCode procedure);
  void postpone(Late late, SteadyTime now);
  void catch_up(const Late& late, SteadyTime now);
  /// The first is the response.
  void queue(std::vector<Outgoing> answers, SteadyTime at, const Answering& how = {});
  void queue_indications(std::vector<Outgoing> answers, SteadyTime at, const Answering& how);
  void queue_one(Outgoing answer, SteadyTime at, const Answering& how);

  /// Both also fill in the response.
  Target target_of(const sbcap::WriteReplaceRequest& request, sbcap::WriteReplaceResponse& response) const;
  Target target_of(const sbcap::StopRequest& request, sbcap::StopResponse& response) const;
  bool knows(TrackingArea area) const;
  /// The eNBs of `tais`. What it does not know goes into the response.
  template <class Response>
  std::vector<NodeIndex> route(const std::vector<TrackingArea>& tais, Response& response) const;

  MmeSettings settings_;
  Ran& ran_;
  /// Ascending.
  std::vector<NodeIndex> nodes_;
  Answering answering_;
  std::multimap<SteadyTime, Outgoing> queue_;
  std::vector<Held> held_;
  std::multimap<SteadyTime, Late> late_;
  std::vector<Late> stalled_;
};

}  // namespace cbc::sim
