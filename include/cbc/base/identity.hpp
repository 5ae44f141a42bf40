#pragma once

#include <compare>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

/// Identities of the radio network, each packed into one integer that sorts by radio, PLMN and number.
/// Their text forms are those of the REST API: `262-01-7`, and `nr:262-01-7` for the other radios.
namespace cbc {

enum class Radio : std::uint8_t { lte, nr, umts, gsm };

std::string_view to_string(Radio radio);

/// A cell of UMTS or GSM is numbered within its location area, and is its own node. Its peer, an RNC or a
/// BSC, answers for each cell in the response itself.
constexpr bool has_location_areas(Radio radio) { return radio == Radio::umts || radio == Radio::gsm; }

struct Plmn {
  std::uint16_t mcc = 0;
  std::uint16_t mnc = 0;
  std::uint8_t mnc_digits = 2;
  auto operator<=>(const Plmn&) const = default;

  static std::optional<Plmn> parse(std::string_view text);
};

namespace detail {
/// radio (2 bits), MCC (10), three-digit flag (1), MNC (10), number (41).
struct PackedIdentity {
  std::uint64_t key = 0;
  auto operator<=>(const PackedIdentity&) const = default;

  constexpr Radio radio() const { return static_cast<Radio>(key >> 62); }
  constexpr Plmn plmn() const {
    return {static_cast<std::uint16_t>(key >> 52 & 0x3FF), static_cast<std::uint16_t>(key >> 41 & 0x3FF),
            static_cast<std::uint8_t>(2 + (key >> 51 & 1))};
  }

 protected:
  constexpr std::uint64_t number() const { return key & ((std::uint64_t{1} << 41) - 1); }
  constexpr void pack(Radio radio, Plmn plmn, std::uint64_t number) {
    key = std::uint64_t{static_cast<std::uint8_t>(radio)} << 62 | std::uint64_t{plmn.mcc} << 52 |
          std::uint64_t{plmn.mnc_digits == 3} << 51 | std::uint64_t{plmn.mnc} << 41 | number;
  }
};
}  // namespace detail

/// Bits of a cell identity. For UMTS and GSM it is the LAC followed by the SAC or CI.
constexpr int cell_bits(Radio radio) { return radio == Radio::lte ? 28 : radio == Radio::nr ? 36 : 32; }
constexpr int area_bits(Radio radio) { return radio == Radio::nr ? 24 : 16; }
/// The leftmost bits of a cell identity that name its node, unless the cell says otherwise.
constexpr int default_node_bits(Radio radio) {
  return radio == Radio::lte ? 20 : radio == Radio::nr ? 24 : 32;
}

/// A tracking area; for UMTS and GSM, a location area.
struct TrackingArea : detail::PackedIdentity {
  constexpr TrackingArea() = default;
  constexpr TrackingArea(Plmn plmn, std::uint32_t code, Radio radio = Radio::lte) { pack(radio, plmn, code); }
  constexpr std::uint32_t code() const { return static_cast<std::uint32_t>(number()); }

  static std::optional<TrackingArea> parse(std::string_view text);
};

/// Consecutive tracking areas of one PLMN: `262-01-10..19`, or a single one.
struct TrackingAreaRange {
  TrackingArea first;
  TrackingArea last;
  bool operator==(const TrackingAreaRange&) const = default;
  constexpr bool contains(TrackingArea area) const { return first.key <= area.key && area.key <= last.key; }

  static std::optional<TrackingAreaRange> parse(std::string_view text);
};

struct CellId : detail::PackedIdentity {
  constexpr CellId() = default;
  constexpr CellId(Plmn plmn, std::uint64_t identity, Radio radio = Radio::lte) {
    pack(radio, plmn, identity);
  }
  constexpr std::uint64_t identity() const { return number(); }

  static std::optional<CellId> parse(std::string_view text);
};

/// A base station: the `bits` leftmost bits of its cells' identities. An eNB has 18 (short macro),
/// 20 (macro), 21 (long macro) or 28 (home).
struct NodeId : detail::PackedIdentity {
  constexpr NodeId() = default;
  constexpr NodeId(Plmn plmn, std::uint32_t id, int bits = 20, Radio radio = Radio::lte) {
    pack(radio, plmn, std::uint64_t{id} << 6 | static_cast<std::uint64_t>(bits));
  }
  constexpr NodeId(CellId cell, int bits)
      : NodeId(cell.plmn(), static_cast<std::uint32_t>(cell.identity() >> (cell_bits(cell.radio()) - bits)),
               bits, cell.radio()) {}
  constexpr std::uint32_t id() const { return static_cast<std::uint32_t>(number() >> 6); }
  constexpr int bits() const { return static_cast<int>(number() & 63); }
  constexpr CellId first_cell() const { return {plmn(), std::uint64_t{id()} << spare_bits(), radio()}; }
  constexpr CellId last_cell() const {
    return {plmn(), ((std::uint64_t{id()} + 1) << spare_bits()) - 1, radio()};
  }

  /// The text form does not carry the length, so the caller gives it; 0 takes the radio's default.
  static std::optional<NodeId> parse(std::string_view text, int bits = 0);

 private:
  constexpr int spare_bits() const { return cell_bits(radio()) - bits(); }
};

std::string to_string(Plmn plmn);
std::string to_string(TrackingArea area);
std::string to_string(CellId cell);
std::string to_string(NodeId node);

}  // namespace cbc
