#include "ie_types.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace cbc::sbcap::types {
namespace {

constexpr unsigned kFiller = 0xF;
/// TBCD fills the low half of each octet first.
constexpr std::array<unsigned, 6> kDigitShifts{16, 20, 8, 12, 0, 4};

/// The alternatives of ENB-ID: macro and home, then after the extension marker short and long macro.
constexpr std::array<unsigned, 4> kEnbBits{20, 28, 18, 21};
constexpr std::size_t kRootEnbKinds = 2;

using CellList = ListOf<EutranCgi, kMaxListSize>;
using EmergencyAreaList = ListOf<EmergencyAreaId, kMaxListSize>;

constexpr std::size_t kCellOctets = 7;
constexpr std::uint64_t kCellMask = (std::uint64_t{1} << EutranCgi::kCellBits) - 1;

std::uint64_t load_word(const std::uint8_t* octets) {
  std::uint64_t word = 0;
  std::memcpy(&word, octets, sizeof word);
  return be64toh(word);
}

/// An item of any list of scheduled or cancelled cells.
struct ReportedCell {
  static constexpr std::size_t kMinBits = Sequence::kBits + EutranCgi::kMinBits;
  EutranCgi cgi;

  void write(Writer& out, CellId cell) {
    Sequence::write(out);
    cgi.write(out, cell);
  }
  void write(Writer& out, const CancelledCell& item) {
    write(out, item.cell);
    out.align();
    out.bits(item.number_of_broadcasts, 16);
  }
  void read(Reader& in, CellId& cell) {
    Sequence sequence(in);
    cgi.read(in, cell);
    sequence.end();
  }
  void read(Reader& in, CancelledCell& item) {
    Sequence sequence(in);
    cgi.read(in, item.cell);
    in.align();
    item.number_of_broadcasts = static_cast<std::uint16_t>(in.bits(16));
    sequence.end();
  }

  std::size_t write_run(Writer& out, std::span<const CellId> cells) { return cgi.write_run(out, cells); }
  std::size_t read_run(Reader& in, std::span<CellId> cells) const { return cgi.read_run(in, cells); }
  /// Each takes 10 octets: a zero for the preambles, the PLMN, the padded identity and the number.
  std::size_t read_run(Reader& in, std::span<CancelledCell> items) const {
    constexpr std::size_t kOctets = 10;
    if (in.bits_left() % 8 != 0) return 0;
    const CellId base{cgi.plmn.last(), 0};
    const std::uint64_t lead = cgi.plmn.octets();
    const std::size_t most = std::min(items.size(), in.bits_left() / 8 / kOctets);
    std::size_t count = 0;
    for (const std::uint8_t* at = in.rest().data(); count < most; ++count, at += kOctets) {
      const std::uint64_t word = load_word(at);
      if (word >> 32 != lead) break;
      items[count].cell.key = base.key | (word >> 4 & kCellMask);
      items[count].number_of_broadcasts = static_cast<std::uint16_t>(at[8] << 8 | at[9]);
    }
    in.skip(count * kOctets * 8);
    return count;
  }
};
using ReportedCells = ListOf<ReportedCell, kMaxListSize>;

template <class AreaType>
struct ReportedArea {
  static constexpr std::size_t kMinBits = Sequence::kBits + AreaType::kMinBits + 16 + ReportedCell::kMinBits;
  AreaType area;

  void write(Writer& out, const auto& item) {
    Sequence::write(out);
    area.write(out, item.area);
    ReportedCells::write(out, item.cells);
  }
  void read(Reader& in, auto& item) {
    Sequence sequence(in);
    area.read(in, item.area);
    ReportedCells::read(in, item.cells);
    sequence.end();
  }
};
using ReportedTais = ListOf<ReportedArea<Tai>, kMaxListSize>;
using ReportedEmergencyAreas = ListOf<ReportedArea<EmergencyAreaId>, kMaxListSize>;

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

void PlmnIdentity::encode(Writer& out, Plmn plmn) {
  const bool three_digits = plmn.mnc_digits == 3;
  if (plmn.mcc > 999 || plmn.mnc > (three_digits ? 999 : 99)) return out.fail("a PLMN has too many digits");
  const unsigned mcc = plmn.mcc;
  const unsigned mnc = plmn.mnc;
  std::array digits{mcc / 100,     mcc / 10 % 10, mcc % 10, three_digits ? mnc / 100 : kFiller,
                    mnc / 10 % 10, mnc % 10};
  if (three_digits && out.mnc_order() == MncOrder::ts_24008)
    std::rotate(digits.begin() + 3, digits.begin() + 5, digits.end());
  octets_ = 0;
  for (std::size_t i = 0; i < digits.size(); ++i) octets_ |= digits[i] << kDigitShifts[i];
  plmn_ = plmn;
}

void PlmnIdentity::decode(Reader& in, std::uint64_t octets) {
  std::array<unsigned, kDigitShifts.size()> digits{};
  for (std::size_t i = 0; i < digits.size(); ++i) digits[i] = octets >> kDigitShifts[i] & 0xF;
  const bool three_digits = digits[3] != kFiller;
  if (!three_digits) digits[3] = 0;
  if (std::ranges::max(digits) > 9) return in.fail(fmt::format("{:06x} is no PLMN", octets));
  if (three_digits && in.mnc_order() == MncOrder::ts_24008)
    std::rotate(digits.begin() + 3, digits.begin() + 4, digits.end());
  const auto number = [&](std::size_t first) {
    return static_cast<std::uint16_t>(digits[first] * 100 + digits[first + 1] * 10 + digits[first + 2]);
  };
  plmn_ = {number(0), number(3), static_cast<std::uint8_t>(three_digits ? 3 : 2)};
  octets_ = octets;
}

std::size_t EutranCgi::write_run(Writer& out, std::span<const CellId> cells) {
  const CellId base{plmn.last(), 0};
  const auto is_alike = [base](CellId cell) { return (cell.key & ~kCellMask) == base.key; };
  const auto count = static_cast<std::size_t>(std::ranges::find_if_not(cells, is_alike) - cells.begin());
  if (count == 0) return 0;
  const std::uint64_t lead = plmn.octets() << 40;
  std::uint8_t* at = out.extend((count - 1) * kCellOctets);
  for (const CellId cell : cells.first(count - 1)) {
    const std::uint64_t word = htobe64(lead | (cell.key & kCellMask) << 12);
    std::memcpy(at, &word, sizeof word);
    at += kCellOctets;
  }
  // The last leaves its final octet open for what follows.
  plmn.write(out, cells[count - 1], cells[count - 1].identity(), kCellBits);
  return count;
}

std::size_t EutranCgi::read_run(Reader& in, std::span<CellId> cells) const {
  // The last cell had extensions.
  if (in.bits_left() % 8 != 4) return 0;
  const CellId base{plmn.last(), 0};
  const std::uint64_t lead = plmn.octets();
  const std::size_t most = std::min(cells.size(), in.bits_left() / 8 / kCellOctets);
  std::size_t count = 0;
  for (const std::uint8_t* at = in.rest().data(); count < most; ++count, at += kCellOctets) {
    const std::uint64_t word = load_word(at);
    if ((word >> 32 & 0x0FFF'FFFF) != lead) break;
    cells[count].key = base.key | (word >> 4 & kCellMask);
  }
  in.skip(count * kCellOctets * 8);
  return count;
}

void GlobalEnbId::write(Writer& out, NodeId enb) {
  const auto bits = static_cast<unsigned>(enb.bits());
  const auto kind = static_cast<std::size_t>(std::ranges::find(kEnbBits, bits) - kEnbBits.begin());
  if (kind == kEnbBits.size() || enb.id() >> bits != 0)
    return out.fail(fmt::format("{} in {} bits is no eNB id", enb.id(), bits));
  Sequence::write(out);
  plmn.write(out, enb);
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
