#include "cbc/per/areas.hpp"

#include <utility>

namespace cbc::per {
namespace {

void append(std::vector<CellId>& cells, const std::vector<CellId>& more) {
  cells.insert(cells.end(), more.begin(), more.end());
}

void append(std::vector<CellId>& cells, const std::vector<CancelledCell>& more) {
  for (const auto& item : more) cells.push_back(item.cell);
}

template <class Cell>
void append_areas(std::vector<CellId>& cells, const AreaReport<Cell>& report) {
  for (const auto& area : report.tais) append(cells, area.cells);
  for (const auto& area : report.emergency_areas) append(cells, area.cells);
}

}  // namespace

std::vector<CellId> cells_of(ScheduledAreaList report) {
  auto cells = std::exchange(report.cells, {});
  append_areas(cells, report);
  return cells;
}

std::vector<CellId> cells_of(const CancelledAreaList& report) {
  std::vector<CellId> cells;
  cells.reserve(report.cells.size());
  append(cells, report.cells);
  append_areas(cells, report);
  return cells;
}

}  // namespace cbc::per
