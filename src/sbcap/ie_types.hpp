#pragma once

#include "cbc/per/types.hpp"
#include "cbc/sbcap/messages.hpp"

/// The types of TS 29.168 section 4.4.5.
namespace cbc::sbcap::types {

using per::Integer;
using per::ListOf;
using per::Reader;
using per::Sequence;
using per::Writer;

/// Also BIT STRING (SIZE (8)) and (SIZE (16)), which are the same where they fill an IE.
using Uint8 = Integer<0, 255>;
using Uint16 = Integer<0, 65535>;

/// Three octets of TBCD. Neighbours in a list nearly always share their PLMN, so
/// the last one is kept.
class PlmnIdentity {
 public:
  static constexpr unsigned kBits = 24;

  /// Writes the PLMN of `identity`, and `number` in the `bits` bits behind it.
  void write(Writer& out, const detail::PackedIdentity& identity, std::uint64_t number = 0,
             unsigned bits = 0) {
    if (identity.radio() != Radio::lte || number >> bits != 0)
      return out.fail("an identity is not one of LTE");
    if (identity.plmn() != plmn_) encode(out, identity.plmn());
    out.align();
    out.bits(octets_ << bits | number, kBits + bits);
  }
  Plmn read(Reader& in) {
    in.align();
    if (const auto octets = in.bits(kBits); octets != octets_) decode(in, octets);
    return plmn_;
  }

  /// The last one, and its octets.
  Plmn last() const { return plmn_; }
  std::uint64_t octets() const { return octets_; }

 private:
  void encode(Writer& out, Plmn plmn);
  void decode(Reader& in, std::uint64_t octets);

  Plmn plmn_;
  std::uint64_t octets_ = 0x00F000;
};

struct EutranCgi {
  static constexpr unsigned kCellBits = cell_bits(Radio::lte);
  static constexpr std::size_t kMinBits = Sequence::kBits + PlmnIdentity::kBits + kCellBits;
  PlmnIdentity plmn;

  void write(Writer& out, CellId cell) {
    Sequence::write(out);
    plmn.write(out, cell, cell.identity(), kCellBits);
  }
  void read(Reader& in, CellId& cell) {
    Sequence sequence(in);
    cell = CellId{plmn.read(in), in.bits(kCellBits)};
    sequence.end();
  }

  // Without extensions, the cells of one PLMN take 7 octets each: the 4 bits behind an identity hold the
  // next item's preamble and padding, all zero. That is so in a list of scheduled cells too.
  std::size_t write_run(Writer& out, std::span<const CellId> cells);
  std::size_t read_run(Reader& in, std::span<CellId> cells) const;
};

/// Unlike its kin it has no extension marker. The SEQUENCE around it in List-of-TAIs takes no bits.
struct Tai {
  static constexpr std::size_t kMinBits = 1 + PlmnIdentity::kBits + 16;
  PlmnIdentity plmn;

  void write(Writer& out, TrackingArea area) {
    out.bit(false);
    plmn.write(out, area, area.code(), 16);
  }
  void read(Reader& in, TrackingArea& area) {
    const bool has_extensions = in.bit();
    area = TrackingArea{plmn.read(in), static_cast<std::uint32_t>(in.bits(16))};
    if (has_extensions) in.skip_ie_extensions();
  }
};

struct EmergencyAreaId {
  static constexpr std::size_t kMinBits = 24;

  static void write(Writer& out, EmergencyArea area) {
    if (area.id >> kMinBits != 0) return out.fail("an emergency area has more than 24 bits");
    out.align();
    out.bits(area.id, kMinBits);
  }
  static void read(Reader& in, EmergencyArea& area) {
    in.align();
    area.id = static_cast<std::uint32_t>(in.bits(kMinBits));
  }
};

struct GlobalEnbId {
  static constexpr std::size_t kMinBits = Sequence::kBits + PlmnIdentity::kBits + 2 + 18;
  PlmnIdentity plmn;

  void write(Writer& out, NodeId enb);
  void read(Reader& in, NodeId& enb);
};

using TaiList = ListOf<Tai, kMaxListSize>;
using EnbList = ListOf<GlobalEnbId, kMaxEnbListSize>;
using CellsOfEnb = ListOf<EutranCgi, kMaxEnbListSize>;

struct WarningArea {
  static void write(Writer& out, const WarningAreaList& area);
  static void read(Reader& in, WarningAreaList& area);
};

/// Broadcast-Scheduled-Area-List and Broadcast-Cancelled-Area-List.
struct BroadcastAreaList {
  static void write(Writer& out, const ScheduledAreaList& report);
  static void write(Writer& out, const CancelledAreaList& report);
  static void read(Reader& in, ScheduledAreaList& report);
  static void read(Reader& in, CancelledAreaList& report);
};

}  // namespace cbc::sbcap::types
