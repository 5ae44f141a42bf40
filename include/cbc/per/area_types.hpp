#pragma once

#include <algorithm>
#include <span>

#include "cbc/per/areas.hpp"
#include "cbc/per/types.hpp"

/// The types for cells and areas that SBc-AP and NGAP have in common, in the manner of types.hpp.
namespace cbc::per {

/// Three octets of TBCD. Neighbours in a list nearly always share their PLMN, so the last one is kept.
class PlmnIdentity {
 public:
  static constexpr unsigned kBits = 24;

  /// Writes the PLMN of `identity`, which must be of `radio`, and `number` in the `bits` bits behind it.
  void write(Writer& out, Radio radio, const cbc::detail::PackedIdentity& identity, std::uint64_t number = 0,
             unsigned bits = 0) {
    if (identity.radio() != radio || number >> bits != 0) return refuse(out, radio);
    if (identity.plmn() != plmn_) encode(out, identity.plmn());
    out.align();
    if (bits <= 32) return out.bits(octets_ << bits | number, kBits + bits);
    out.bits(octets_, kBits);
    out.bits(number, bits);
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
  static void refuse(Writer& out, Radio radio);
  void encode(Writer& out, Plmn plmn);
  void decode(Reader& in, std::uint64_t octets);

  Plmn plmn_;
  std::uint64_t octets_ = 0x00F000;
};

/// EUTRAN-CGI or NR-CGI.
template <Radio R>
struct Cgi {
  static constexpr unsigned kCellBits = cell_bits(R);
  static constexpr std::size_t kMinBits = Sequence::kBits + PlmnIdentity::kBits + kCellBits;
  PlmnIdentity plmn;

  void write(Writer& out, CellId cell) {
    Sequence::write(out);
    plmn.write(out, R, cell, cell.identity(), kCellBits);
  }
  void read(Reader& in, CellId& cell) {
    Sequence sequence(in);
    cell = CellId{plmn.read(in), in.bits(kCellBits), R};
    sequence.end();
  }

  // Without extensions, the cells of one PLMN take 7 octets each, or 8 in NR: the 4 bits behind an identity
  // hold the next item's preamble and padding, all zero. That is so in a list of scheduled cells too.
  std::size_t write_run(Writer& out, std::span<const CellId> cells);
  std::size_t read_run(Reader& in, std::span<CellId> cells) const;
  /// Each takes 3 octets more: a zero for the preambles, and the number.
  std::size_t read_run(Reader& in, std::span<CancelledCell> items) const;
};
extern template struct Cgi<Radio::lte>;
extern template struct Cgi<Radio::nr>;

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

/// An item of any list of scheduled or cancelled cells.
template <Radio R>
struct ReportedCell {
  static constexpr std::size_t kMinBits = Sequence::kBits + Cgi<R>::kMinBits;
  Cgi<R> cgi;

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
  std::size_t read_run(Reader& in, auto items) const { return cgi.read_run(in, items); }
};
template <Radio R>
using ReportedCells = ListOf<ReportedCell<R>, kMaxListSize>;

template <Radio R, class AreaType>
struct ReportedArea {
  static constexpr std::size_t kMinBits =
      Sequence::kBits + AreaType::kMinBits + 16 + ReportedCell<R>::kMinBits;
  AreaType area;

  void write(Writer& out, const auto& item) {
    Sequence::write(out);
    area.write(out, item.area);
    ReportedCells<R>::write(out, item.cells);
  }
  void read(Reader& in, auto& item) {
    Sequence sequence(in);
    area.read(in, item.area);
    ReportedCells<R>::read(in, item.cells);
    sequence.end();
  }
};
template <Radio R, class AreaType>
using ReportedAreas = ListOf<ReportedArea<R, AreaType>, kMaxListSize>;

}  // namespace cbc::per
