#pragma once

#include <cstdint>
#include <variant>
#include <vector>

#include "cbc/base/identity.hpp"

/// The lists of cells and areas that the warning protocols share. area_types.hpp encodes them.
namespace cbc::per {

/// The most cells, or areas, in one list.
inline constexpr std::size_t kMaxListSize = 65535;

struct EmergencyArea {
  /// 24 bits.
  std::uint32_t id = 0;
  auto operator<=>(const EmergencyArea&) const = default;
};

using WarningAreaList =
    std::variant<std::vector<CellId>, std::vector<TrackingArea>, std::vector<EmergencyArea>>;

struct CancelledCell {
  CellId cell;
  std::uint16_t number_of_broadcasts = 0;
  bool operator==(const CancelledCell&) const = default;
};

template <class Area, class Cell>
struct CellsInArea {
  Area area;
  /// At least one.
  std::vector<Cell> cells;
  bool operator==(const CellsInArea&) const = default;
};

/// The radio's report, in three forms. SBc-AP can have all at once, NGAP only one.
template <class Cell>
struct AreaReport {
  std::vector<Cell> cells;
  std::vector<CellsInArea<TrackingArea, Cell>> tais;
  std::vector<CellsInArea<EmergencyArea, Cell>> emergency_areas;
  bool operator==(const AreaReport&) const = default;
  bool empty() const { return cells.empty() && tais.empty() && emergency_areas.empty(); }
};
using ScheduledAreaList = AreaReport<CellId>;
using CancelledAreaList = AreaReport<CancelledCell>;

/// The cells of all forms, in one list.
std::vector<CellId> cells_of(ScheduledAreaList report);
std::vector<CellId> cells_of(const CancelledAreaList& report);

}  // namespace cbc::per
