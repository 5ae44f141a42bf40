#pragma once

#include "cbc/per/area_types.hpp"
#include "cbc/sbcap/messages.hpp"

/// The types of TS 29.168 section 4.4.5.
namespace cbc::sbcap::types {

using per::EmergencyAreaId;
using per::Integer;
using per::ListOf;
using per::PlmnIdentity;
using per::Reader;
using per::Sequence;
using per::Writer;

/// Also BIT STRING (SIZE (8)) and (SIZE (16)), which are the same where they fill an IE.
using Uint8 = Integer<0, 255>;
using Uint16 = Integer<0, 65535>;

using EutranCgi = per::Cgi<Radio::lte>;

/// Unlike its kin it has no extension marker. The SEQUENCE around it in List-of-TAIs takes no bits.
struct Tai {
  static constexpr std::size_t kMinBits = 1 + PlmnIdentity::kBits + 16;
  PlmnIdentity plmn;

  void write(Writer& out, TrackingArea area) {
    out.bit(false);
    plmn.write(out, Radio::lte, area, area.code(), 16);
  }
  void read(Reader& in, TrackingArea& area) {
    const bool has_extensions = in.bit();
    area = TrackingArea{plmn.read(in), static_cast<std::uint32_t>(in.bits(16))};
    if (has_extensions) in.skip_ie_extensions();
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
