#include "ie_types.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace cbc::sbcap::types {
namespace {

/// The alternatives of ENB-ID: macro and home, then after the extension marker short and long macro.
constexpr std::array<unsigned, 4> kEnbBits{20, 28, 18, 21};
constexpr std::size_t kRootEnbKinds = 2;

using CellList = ListOf<EutranCgi, kMaxListSize>;
using EmergencyAreaList = ListOf<EmergencyAreaId, kMaxListSize>;
using ReportedCells = per::ReportedCells<Radio::lte>;
using ReportedTais = per::ReportedAreas<Radio::lte, Tai>;
using ReportedEmergencyAreas = per::ReportedAreas<Radio::lte, EmergencyAreaId>;

template <class Cell>
void write_report(Writer& out, const AreaReport<Cell>& report) {
  Sequence::write(out, {!report.cells.empty(), !report.tais.empty(), !report.emergency_areas.empty()});
  if (!report.cells.empty()) ReportedCells::write(out, report.cells);
  if (!report.tais.empty()) ReportedTais::write(out, report.tais);
  if (!report.emergency_areas.empty()) ReportedEmergencyAreas::write(out, report.emergency_areas);
}

template <class Cell>
void read_report(Reader& in, AreaReport<Cell>& report) {
  Sequence sequence(in, 3);
  if (sequence.has(0)) ReportedCells::read(in, report.cells);
  if (sequence.has(1)) ReportedTais::read(in, report.tais);
  if (sequence.has(2)) ReportedEmergencyAreas::read(in, report.emergency_areas);
  sequence.end();
}

NodeId read_enb_id(Reader& in, Plmn plmn, unsigned bits) {
  in.align();
  return {plmn, static_cast<std::uint32_t>(in.bits(bits)), static_cast<int>(bits)};
}

}  // namespace

void GlobalEnbId::write(Writer& out, NodeId enb) {
  const auto bits = static_cast<unsigned>(enb.bits());
  const auto kind = static_cast<std::size_t>(std::ranges::find(kEnbBits, bits) - kEnbBits.begin());
  if (kind == kEnbBits.size() || enb.id() >> bits != 0)
    return out.fail(fmt::format("{} in {} bits is no eNB id", enb.id(), bits));
  Sequence::write(out);
  plmn.write(out, Radio::lte, enb);
  out.bit(kind >= kRootEnbKinds);
  if (kind < kRootEnbKinds) {
    out.bits(kind, 1);
    out.align();
    out.bits(enb.id(), bits);
  } else {
    out.bits(kind - kRootEnbKinds, 7);
    const auto begin = out.begin_open_type();
    out.bits(enb.id(), bits);
    out.end_open_type(begin);
  }
}

void GlobalEnbId::read(Reader& in, NodeId& enb) {
  Sequence sequence(in);
  const Plmn network = plmn.read(in);
  if (!in.bit()) {
    enb = read_enb_id(in, network, kEnbBits[in.bits(1)]);
  } else {
    const auto kind = kRootEnbKinds + in.bits(7);
    if (kind >= kEnbBits.size()) return in.fail("its kind of eNB id is of a later release");
    Bytes joined;
    Reader inner(in.open_type(joined));
    enb = read_enb_id(inner, network, kEnbBits[kind]);
    inner.expect_end();
    if (!inner.ok()) return in.fail("an eNB id has the wrong length");
  }
  sequence.end();
}

void WarningArea::write(Writer& out, const WarningAreaList& area) {
  out.bit(false);
  out.integer(area.index(), 0, 2);
  if (const auto* cells = std::get_if<0>(&area)) CellList::write(out, *cells);
  if (const auto* tais = std::get_if<1>(&area)) TaiList::write(out, *tais);
  if (const auto* emergency_areas = std::get_if<2>(&area)) EmergencyAreaList::write(out, *emergency_areas);
}

void WarningArea::read(Reader& in, WarningAreaList& area) {
  if (in.bit()) return in.fail("its kind of area is of a later release");
  const auto kind = in.integer(0, 2, "kind of area");
  if (kind == 0) CellList::read(in, area.emplace<0>());
  if (kind == 1) TaiList::read(in, area.emplace<1>());
  if (kind == 2) EmergencyAreaList::read(in, area.emplace<2>());
}

void BroadcastAreaList::write(Writer& out, const ScheduledAreaList& report) { write_report(out, report); }
void BroadcastAreaList::write(Writer& out, const CancelledAreaList& report) { write_report(out, report); }
void BroadcastAreaList::read(Reader& in, ScheduledAreaList& report) { read_report(in, report); }
void BroadcastAreaList::read(Reader& in, CancelledAreaList& report) { read_report(in, report); }

}  // namespace cbc::sbcap::types
