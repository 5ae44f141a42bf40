#pragma once

#include <algorithm>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "cbc/base/bytes.hpp"
#include "cbc/base/place.hpp"
#include "cbc/base/result.hpp"
#include "cbc/base/time.hpp"
#include "cbc/core/signals.hpp"
#include "cbc/link/query.hpp"

/// What CBSP and SABP have in common (TS 23.041 section 9.2). A dialect puts these terms on the wire and
/// back, without state or I/O. The session matches answers, resolves identities and judges causes.
namespace cbc::stream {

enum class Operation : std::uint8_t { write, kill, reset, load, status, set_drx, keep_alive };

/// Where ETWS is two messages, the primary notification is `emergency`. All else is `text`.
enum class Part : std::uint8_t { text, emergency };

/// One message to the peer.
struct Command {
  Operation operation{};
  Part part = Part::text;
  /// Of write, kill and status.
  MessageKey key;
  /// Empty for all of the peer's.
  std::vector<CellId> cells;

  // Of a write:
  /// Set to replace that message in place.
  std::optional<std::uint16_t> old_serial;
  std::shared_ptr<const Payload> payload;
  /// As the core gives them: up to 131,071 s, and 0 for "until stopped". See `fit`. For a keep-alive,
  /// `period` is the time between two.
  Seconds period{};
  std::uint16_t number_of_broadcasts = 0;
  /// No repeat, so "already there" is no success.
  bool first = false;

  link::Drx drx;
};

struct Cause {
  enum class Meaning : std::uint8_t {
    other,
    /// The cell has a message with this identifier and serial number.
    already_there,
    /// The cell has no such message.
    unknown_message,
    /// The peer has no such cell.
    unknown_cell,
    /// The peer has no room for now.
    busy,
    /// The request is at fault.
    bad_request,
  };

  /// The protocol's name in snake case.
  std::string name;
  Meaning meaning = Meaning::other;
  bool operator==(const Cause&) const = default;
};

struct Done {
  Place place;
  link::Figures figures;
  bool operator==(const Done&) const = default;
};

struct Failed {
  Place place;
  Cause cause;
  bool operator==(const Failed&) const = default;
};

/// A Complete or a Failure message, or an Error Indication that tells which command it is about.
struct Answer {
  Operation operation{};
  /// Of write (the new serial number), kill and status.
  MessageKey key;
  /// Set where the message shows it.
  std::optional<Part> part;
  /// All lists of success together. A Complete that has none gives `Place{}`. `failed` outweighs this.
  std::vector<Done> done;
  std::vector<Failed> failed;
  /// It is an answer, but must not be acted on. The request is tried again.
  bool faulty = false;
  /// For people: the IEs that the peer named, or the fault.
  std::string diagnostics;
};

struct Restarted {
  std::vector<Place> places;
  core::Restart::Data data{};
};

/// The peer's Failure Indication.
struct Broken {
  std::vector<Failed> places;
};

struct Received {
  /// Nothing, for a message that needs no more than `reply`, or cannot be used.
  std::variant<std::monostate, Answer, Restarted, Broken> event;
  /// What is wrong with the message and where, or what an Error Indication says. Else empty.
  std::string fault;
  /// To be sent back, if not empty.
  Bytes reply;
};

class Dialect {
 public:
  struct Traits {
    /// `CBSP` or `SABP`.
    std::string_view name;
    /// In one message.
    std::size_t max_cells = 0;
    Radio radio{};
    /// ETWS is an emergency message and a text, each written and killed on its own.
    bool emergency_apart = false;
    bool has_set_drx = false;
  };

  virtual ~Dialect() = default;
  virtual Traits traits() const = 0;
  /// A `tcp::Framer`. Garbage should fail here as early as it can be told.
  virtual Result<std::size_t> frame(ByteView unread) const = 0;
  /// Tells the peer that `frame` has failed, or that a message was cut off.
  virtual Bytes objection() const = 0;
  /// Fails with `unencodable` for what the protocol cannot carry.
  virtual Result<Bytes> encode(const Command& command) const = 0;
  /// One message, as `frame` measured it.
  virtual Received receive(ByteView message) const = 0;
};

struct Repetition {
  /// In the protocol's units, from 1.
  std::uint32_t period = 0;
  std::uint16_t number_of_broadcasts = 0;
  bool operator==(const Repetition&) const = default;
};

/// A write's period in the nearest number of `unit`s from `least` to `most`, and the count that lasts as long
/// at that period, at most 65,535. A count of 0 stays 0, and one of 1 stays 1.
constexpr Repetition fit(Seconds period, std::uint16_t count, Millis unit, std::int64_t least,
                         std::int64_t most) {
  const std::int64_t units = std::clamp((period + unit / 2) / unit, least, most);
  const Millis actual = units * unit;
  const std::int64_t lasting = period == Seconds{0} ? count : (period * count + actual - Millis{1}) / actual;
  return {static_cast<std::uint32_t>(units),
          count <= 1 ? count : static_cast<std::uint16_t>(std::min<std::int64_t>(lasting, 65535))};
}

}  // namespace cbc::stream
