#include "ie_types.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace cbc::ngap::types {
namespace {

using per::Cgi;
using per::EmergencyAreaId;

/// A CHOICE of NGAP has no extension marker. Instead, choice-Extensions follows its `Count` alternatives.
template <std::size_t Count>
struct Choice {
  static void write(Writer& out, std::size_t index) { out.integer(index, 0, Count); }
  static std::size_t read(Reader& in, const char* what) {
    const auto index = in.integer(0, Count, what);
    if (index == Count) in.fail(fmt::format("its {} is of a later release", what));
    return in.ok() ? index : 0;
  }
};

/// Wherever there is a choice of radios, E-UTRA comes first.
constexpr std::size_t kEutra = 0;
constexpr std::size_t kNr = 1;

using NodeKind = Choice<3>;
constexpr std::size_t kGnb = 0;
constexpr std::size_t kNgEnb = 1;
constexpr unsigned kMinGnbBits = 22;
constexpr unsigned kMaxGnbBits = 32;
/// The alternatives of NgENB-ID: macro, short macro and long macro.
constexpr std::array<unsigned, 3> kNgEnbBits{20, 18, 21};

using AreaKind = Choice<4>;
constexpr std::size_t kTais = 2;
constexpr std::size_t kEmergencyAreas = 3;

/// By cell, tracking area and emergency area, for each radio.
constexpr std::size_t kForms = 3;
using ReportKind = Choice<2 * kForms>;

constexpr const char* kNoSuchTrigger = "its triggering message 3 is outside 0..2";

template <class Item>
using LongList = ListOf<Item, kMaxListSize>;
using NgEnbCells = ListOf<Cgi<Radio::lte>, kMaxCellsOfNgEnb>;
using GnbCells = ListOf<Cgi<Radio::nr>, kMaxCellsOfGnb>;

// The first cell chooses the alternative, whose type refuses any of another radio.
bool is_eutra(CellId cell) { return cell.radio() == Radio::lte; }
bool is_eutra(const CancelledCell& item) { return is_eutra(item.cell); }
template <class Item>
bool is_eutra(const std::vector<Item>& items) {
  if constexpr (requires { items.front().cells; }) {
    return !items.empty() && is_eutra(items.front().cells);
  } else {
    return !items.empty() && is_eutra(items.front());
  }
}

/// Calls `act` with the type and the field of that form.
template <Radio R>
void with_form(std::size_t form, auto& report, auto act) {
  if (form == 0) act(per::ReportedCells<R>{}, report.cells);
  if (form == 1) act(per::ReportedAreas<R, Tai>{}, report.tais);
  if (form == 2) act(per::ReportedAreas<R, EmergencyAreaId>{}, report.emergency_areas);
}

void with_kind(std::size_t kind, auto& report, auto act) {
  if (kind < kForms) return with_form<Radio::lte>(kind, report, act);
  with_form<Radio::nr>(kind - kForms, report, act);
}

template <class Cell>
void write_report(Writer& out, const AreaReport<Cell>& report) {
  const std::array used{!report.cells.empty(), !report.tais.empty(), !report.emergency_areas.empty()};
  if (std::ranges::count(used, true) != 1) return out.fail("it can have only one form");
  const bool eutra = is_eutra(report.cells) || is_eutra(report.tais) || is_eutra(report.emergency_areas);
  const auto kind =
      static_cast<std::size_t>(std::ranges::find(used, true) - used.begin()) + (eutra ? 0 : kForms);
  ReportKind::write(out, kind);
  with_kind(kind, report, [&](auto type, const auto& list) { type.write(out, list); });
}

template <class Cell>
void read_report(Reader& in, AreaReport<Cell>& report) {
  with_kind(ReportKind::read(in, "kind of area"), report,
            [&](auto type, auto& list) { type.read(in, list); });
}

}  // namespace

void GlobalRanNodeId::write(Writer& out, NodeId node) {
  const bool is_gnb = node.radio() != Radio::lte;
  const auto bits = static_cast<unsigned>(node.bits());
  const auto enb_kind = static_cast<std::size_t>(std::ranges::find(kNgEnbBits, bits) - kNgEnbBits.begin());
  const bool has_length = is_gnb ? bits >= kMinGnbBits && bits <= kMaxGnbBits : enb_kind < kNgEnbBits.size();
  if (!has_length || std::uint64_t{node.id()} >> bits != 0)
    return out.fail(fmt::format("{} in {} bits is no {} id", node.id(), bits, is_gnb ? "gNB" : "ng-eNB"));
  NodeKind::write(out, is_gnb ? kGnb : kNgEnb);
  Sequence::write(out);
  per::PlmnIdentity{}.write(out, is_gnb ? Radio::nr : Radio::lte, node);
  if (is_gnb) {
    Choice<1>::write(out, 0);
    out.integer(bits, kMinGnbBits, kMaxGnbBits);
  } else {
    Choice<kNgEnbBits.size()>::write(out, enb_kind);
  }
  out.align();
  out.bits(node.id(), bits);
}

void GlobalRanNodeId::read(Reader& in, NodeId& node) {
  const auto kind = NodeKind::read(in, "kind of node");
  if (kind != kGnb && kind != kNgEnb) return in.fail("it names an N3IWF, which has no cells");
  Sequence sequence(in);
  const Plmn plmn = per::PlmnIdentity{}.read(in);
  unsigned bits = 0;
  if (kind == kGnb) {
    Choice<1>::read(in, "kind of gNB id");
    bits = static_cast<unsigned>(in.integer(kMinGnbBits, kMaxGnbBits, "length of the gNB id"));
  } else {
    bits = kNgEnbBits[Choice<kNgEnbBits.size()>::read(in, "kind of ng-eNB id")];
  }
  in.align();
  node = {plmn, static_cast<std::uint32_t>(in.bits(bits)), static_cast<int>(bits),
          kind == kGnb ? Radio::nr : Radio::lte};
  sequence.end();
}

void CellsOfNode::write(Writer& out, const std::vector<CellId>& cells) {
  Choice<2>::write(out, is_eutra(cells) ? kEutra : kNr);
  if (is_eutra(cells)) return NgEnbCells::write(out, cells);
  GnbCells::write(out, cells);
}

void CellsOfNode::read(Reader& in, std::vector<CellId>& cells) {
  if (Choice<2>::read(in, "kind of cell") == kEutra) return NgEnbCells::read(in, cells);
  GnbCells::read(in, cells);
}

void WarningArea::write(Writer& out, const WarningAreaList& area) {
  const auto put = [&](std::size_t kind, auto item, const auto& list) {
    AreaKind::write(out, kind);
    LongList<decltype(item)>::write(out, list);
  };
  if (const auto* tais = std::get_if<1>(&area)) return put(kTais, Tai{}, *tais);
  if (const auto* areas = std::get_if<2>(&area)) return put(kEmergencyAreas, EmergencyAreaId{}, *areas);
  const auto& cells = std::get<0>(area);
  if (is_eutra(cells)) return put(kEutra, Cgi<Radio::lte>{}, cells);
  put(kNr, Cgi<Radio::nr>{}, cells);
}

void WarningArea::read(Reader& in, WarningAreaList& area) {
  const auto kind = AreaKind::read(in, "kind of area");
  if (kind == kEutra) LongList<Cgi<Radio::lte>>::read(in, area.emplace<0>());
  if (kind == kNr) LongList<Cgi<Radio::nr>>::read(in, area.emplace<0>());
  if (kind == kTais) LongList<Tai>::read(in, area.emplace<1>());
  if (kind == kEmergencyAreas) LongList<EmergencyAreaId>::read(in, area.emplace<2>());
}

void BroadcastAreaList::write(Writer& out, const CompletedAreaList& report) { write_report(out, report); }
void BroadcastAreaList::read(Reader& in, CompletedAreaList& report) { read_report(in, report); }
void BroadcastAreaList::write(Writer& out, const CancelledAreaList& report) { write_report(out, report); }
void BroadcastAreaList::read(Reader& in, CancelledAreaList& report) { read_report(in, report); }

void CriticalityDiagnostics::write(Writer& out, const Diagnostics& value) {
  if (value.triggering_message == per::MessageKind::outcome) return out.fail(kNoSuchTrigger);
  per::CriticalityDiagnostics::write(out, value);
}

void CriticalityDiagnostics::read(Reader& in, Diagnostics& value) {
  per::CriticalityDiagnostics::read(in, value);
  if (value.triggering_message == per::MessageKind::outcome) in.fail(kNoSuchTrigger);
}

}  // namespace cbc::ngap::types
