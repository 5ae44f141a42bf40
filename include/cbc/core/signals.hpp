#pragma once

#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "cbc/base/identity.hpp"
#include "cbc/base/place.hpp"
#include "cbc/base/time.hpp"
#include "cbc/base/warning.hpp"

/// What passes between the core and a peer's link, in the terms of no one protocol.
namespace cbc::core {

enum class Procedure : std::uint8_t { write, stop };

struct Request {
  Procedure procedure{};
  MessageKey key;
  /// Both empty for the whole network.
  std::vector<TrackingArea> areas;
  std::vector<CellId> cells;
  /// Asks for the radio's reports.
  bool indications = false;

  // Of a write:
  std::shared_ptr<const Payload> payload;
  /// Up to 131,071 s.
  Seconds repetition_period{};
  /// 0 is "until stopped".
  std::uint16_t number_of_broadcasts = 0;
  /// Set for a reload: the node that restarted.
  std::optional<NodeId> node;
  /// The pool has had it for none of these cells.
  bool first = false;

  // Of a stop:
  bool stop_all = false;
  /// A BSC holds the primary notification as a message of its own.
  bool of_etws = false;
};

struct LinkUp {};
struct LinkDown {
  std::string reason;
};

enum class Verdict : std::uint8_t {
  accepted,
  /// None of the request's tracking areas is known.
  unknown_areas,
  /// Refused for capacity or state, or the response was faulty: worth another try.
  try_again,
  /// Refused for its content.
  refused,
};

struct Response {
  Procedure procedure{};
  MessageKey key;
  Verdict verdict{};
  /// The protocol's cause in snake case, such as `message_accepted`.
  std::string cause;
  /// For people: the IEs that the peer named. Empty if it named none.
  std::string diagnostics;
  std::vector<TrackingArea> unknown_areas;
};

// In the following, `places` are further cells, which a BSC has not named in full. The core looks them up.

/// Cells where a BSC or an RNC did not carry a request out.
struct Refusal {
  /// In snake case.
  std::string cause;
  std::vector<CellId> cells;
  std::vector<Place> places;
  /// The cause says that the peer does not have them.
  bool unknown_cells = false;
};

/// One part of the radio's report on a write or a stop. That of a BSC or an RNC follows its Response at once.
struct Indication {
  Procedure procedure{};
  MessageKey key;
  /// Where it is scheduled, or was cancelled.
  std::vector<CellId> cells;
  /// Nodes that answered without any cell.
  std::vector<NodeId> empty_nodes;
  std::vector<Place> places;
  /// They outweigh `cells`. A cell that is in both has taken a part of the request.
  std::vector<Refusal> refusals;
};

/// These cells work. From a BSC or an RNC they may be those of any nodes, and the core chooses `node`.
struct Restart {
  /// What became of their messages.
  enum class Data : std::uint8_t { lost, kept, unknown };

  NodeId node;
  std::vector<CellId> cells;
  std::vector<TrackingArea> areas;
  std::vector<Place> places;
  Data data = Data::lost;
};

struct Failure {
  NodeId node;
  std::vector<CellId> cells;
  std::vector<Place> places;
  /// In snake case. Only a BSC gives one.
  std::string cause;
};

/// The peer sent something faulty, or says that we did.
struct ProtocolError {
  std::string detail;
};

/// The peer takes requests, but what the radio reports does not reach us. The gap also ends with the link.
struct ReportGap {
  /// Reports arrive again, and some may have been missed. This needs no earlier word of the gap.
  bool over = false;
};

using Report =
    std::variant<LinkUp, LinkDown, Response, Indication, Restart, Failure, ProtocolError, ReportGap>;

}  // namespace cbc::core
