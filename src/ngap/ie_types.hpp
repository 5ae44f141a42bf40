#pragma once

#include "cbc/ngap/messages.hpp"
#include "cbc/per/area_types.hpp"

/// The types of TS 38.413 section 9.4.5.
namespace cbc::ngap::types {

using per::ListOf;
using per::Reader;
using per::Sequence;
using per::Writer;

struct Tai {
  static constexpr unsigned kCodeBits = area_bits(Radio::nr);
  static constexpr std::size_t kMinBits = Sequence::kBits + per::PlmnIdentity::kBits + kCodeBits;
  per::PlmnIdentity plmn;

  void write(Writer& out, TrackingArea area) {
    Sequence::write(out);
    plmn.write(out, Radio::nr, area, area.code(), kCodeBits);
  }
  void read(Reader& in, TrackingArea& area) {
    Sequence sequence(in);
    area = TrackingArea{plmn.read(in), static_cast<std::uint32_t>(in.bits(kCodeBits)), Radio::nr};
    sequence.end();
  }
};

struct GlobalRanNodeId {
  static void write(Writer& out, NodeId node);
  static void read(Reader& in, NodeId& node);
};

/// CellIDListForRestart and PWSFailedCellIDList.
struct CellsOfNode {
  static void write(Writer& out, const std::vector<CellId>& cells);
  static void read(Reader& in, std::vector<CellId>& cells);
};

struct WarningArea {
  static void write(Writer& out, const WarningAreaList& area);
  static void read(Reader& in, WarningAreaList& area);
};

/// BroadcastCompletedAreaList and BroadcastCancelledAreaList.
struct BroadcastAreaList {
  static void write(Writer& out, const CompletedAreaList& report);
  static void read(Reader& in, CompletedAreaList& report);
  static void write(Writer& out, const CancelledAreaList& report);
  static void read(Reader& in, CancelledAreaList& report);
};

/// That of SBc-AP, but Triggering Message lacks the value `outcome`.
struct CriticalityDiagnostics {
  static void write(Writer& out, const Diagnostics& value);
  static void read(Reader& in, Diagnostics& value);
};

}  // namespace cbc::ngap::types
