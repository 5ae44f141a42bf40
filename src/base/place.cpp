#include "cbc/base/place.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <span>

namespace cbc {
namespace {

std::uint16_t lac_of(CellId id) { return static_cast<std::uint16_t>(id.identity() >> 16); }
std::uint16_t code_of(CellId id) { return static_cast<std::uint16_t>(id.identity()); }

}  // namespace

Place Place::of(CellId id) { return {id.plmn(), lac_of(id), code_of(id)}; }

std::optional<CellId> Place::identity(Radio radio) const {
  if (!plmn || !lac || !cell) return std::nullopt;
  return CellId(*plmn, std::uint64_t{*lac} << 16 | *cell, radio);
}

bool Place::covers(CellId id) const {
  return (!plmn || plmn == id.plmn()) && (!lac || lac == lac_of(id)) && (!cell || cell == code_of(id));
}

std::string to_string(const Place& place) {
  std::string text = place.plmn ? to_string(*place.plmn) + " " : "";
  if (place.lac) text += fmt::format("LAC {} ", *place.lac);
  if (place.cell) text += fmt::format("cell {} ", *place.cell);
  return text.empty() ? "all cells" : text.substr(0, text.size() - 1);
}

PlaceFinder::PlaceFinder(std::vector<CellId> cells) : by_lac_(std::move(cells)) {
  std::ranges::sort(by_lac_, {}, &CellId::identity);
}

std::vector<CellId> PlaceFinder::find(const Place& place) const {
  std::span<const CellId> near = by_lac_;
  if (place.lac && place.cell) {
    near =
        std::ranges::equal_range(near, std::uint64_t{*place.lac} << 16 | *place.cell, {}, &CellId::identity);
  } else if (place.lac) {
    near = std::ranges::equal_range(near, *place.lac, {}, lac_of);
  } else if (place.cell) {
    if (by_cell_.empty()) std::ranges::sort(by_cell_ = by_lac_, {}, code_of);
    near = std::ranges::equal_range(by_cell_, *place.cell, {}, code_of);
  }
  std::vector<CellId> found;
  std::ranges::copy_if(near, std::back_inserter(found), [&](CellId id) { return place.covers(id); });
  return found;
}

}  // namespace cbc
