#pragma once

#include <bitset>
#include <deque>
#include <map>
#include <optional>
#include <vector>

#include "cbc/base/time.hpp"
#include "cbc/sim/sib.hpp"

namespace cbc::sim {

/// What the air does to one handset. A primary notification counts as no segment.
struct Interference {
  bool lose_paging = false;
  /// By segment number.
  std::bitset<kMaxSegments> lose_segments;
  std::bitset<kMaxSegments> hold_segments;
};

struct RadioEvent {
  enum class Type : std::uint8_t {
    paging,
    paging_lost,
    sib,
    sib_lost,
    sib_held,
    /// These three drop buffered segments.
    other_message,
    other_cell,
    too_old,
  };

  Type type{};
  SteadyTime at;
  CellId cell;
  SibKind kind{};
  /// A paging names no message.
  MessageKey key;
  /// Of a block, as in `Sib`.
  std::uint8_t segment = 0;
  bool last = false;
  std::optional<std::uint8_t> dcs;
};

/// A handset's RRC layer (TS 36.331 section 5.2.2): it makes notifications of system information blocks.
class Receiver {
 public:
  /// A message that is being acquired.
  struct Buffer {
    SteadyTime since;
    std::map<std::uint8_t, Sib> segments;
  };
  using Buffers = std::map<std::pair<SibKind, MessageKey>, Buffer>;

  explicit Receiver(CellId cell) : cell_(cell) {}

  /// Cells may cut a message differently, so no segment outlives a change of cell.
  void enter(CellId cell, SteadyTime now);
  /// The cell pages with the ETWS or CMAS indication for a block of this kind. False if that is lost.
  bool page(SibKind kind, SteadyTime now);
  /// It found this message scheduled on entering the cell, and reads it without being paged.
  void expect(SibKind kind, MessageKey key, SteadyTime now);
  bool acquiring(SibKind kind, MessageKey key) const { return buffers_.contains({kind, key}); }
  /// Returns the notification that this block completes.
  std::optional<Notification> receive(const Sib& sib, SteadyTime now);

  void set_interference(const Interference& interference) { interference_ = interference; }
  /// Receives what was held, in order, and holds no more.
  std::vector<Notification> release(SteadyTime now);

  CellId cell() const { return cell_; }
  const Interference& interference() const { return interference_; }
  const Buffers& buffers() const { return buffers_; }
  std::size_t held() const { return held_.size(); }
  /// The latest, oldest first.
  const std::deque<RadioEvent>& events() const { return events_; }

 private:
  std::optional<Notification> assemble(const Sib& sib, SteadyTime now);
  Buffers::iterator drop(Buffers::iterator buffer, RadioEvent::Type why, SteadyTime now);
  void record(RadioEvent::Type type, const Sib& sib, SteadyTime now);

  CellId cell_;
  Interference interference_;
  Buffers buffers_;
  std::deque<Sib> held_;
  std::deque<RadioEvent> events_;
};

}  // namespace cbc::sim
