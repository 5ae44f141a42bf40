#include "geocodes.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "cbc/base/text.hpp"

namespace cbc::plan {
namespace {

constexpr std::size_t kMostNamed = 10;

std::string list_some(std::span<const std::string> names) {
  if (names.size() <= kMostNamed) return fmt::format("{}", fmt::join(names, ", "));
  return fmt::format("{} and {} more", fmt::join(names.first(kMostNamed), ", "), names.size() - kMostNamed);
}

/// Between white space or commas. At least one, which may be empty.
std::vector<std::string_view> identities_in(std::string_view text) {
  constexpr std::string_view kSeparators = ", \t\r\n";
  std::vector<std::string_view> identities;
  for (auto start = text.find_first_not_of(kSeparators); start != std::string_view::npos;) {
    const auto end = text.find_first_of(kSeparators, start);
    identities.push_back(text.substr(start, end - start));
    start = text.find_first_not_of(kSeparators, end);
  }
  if (identities.empty()) identities.push_back(text);
  return identities;
}

}  // namespace

Result<> Geocodes::add(const cap::NamedValue& geocode) {
  const bool cell = equals_ignoring_case(geocode.name, "cbc:cell");
  if (!cell && !equals_ignoring_case(geocode.name, "cbc:tai")) {
    add_loaded(geocode);
    return {};
  }
  any_loaded_ = true;
  for (const std::string_view identity : identities_in(geocode.value)) {
    if (auto added = cell ? add_cell(identity) : add_tracking_areas(identity); !added) return added;
  }
  return {};
}

Result<> Geocodes::add_cell(std::string_view text) {
  const auto id = CellId::parse(text);
  if (!id)
    return fail("bad_area",
                fmt::format("cbc:cell is {}; expected a cell such as 262-01-256001", quote(text)));
  add_cell(*id);
  return {};
}

void Geocodes::add_cell(CellId id) {
  if (const auto cell = table_.find(id); cell && table_.current().contains(*cell)) {
    cells_.push_back(*cell);
  } else {
    unknown_cells_.push_back(to_string(id));
  }
}

void Geocodes::add_loaded(const cap::NamedValue& geocode) {
  const geocodes::Place* place = catalogue_.find(geocode.name, geocode.value);
  if (place == nullptr) {
    unloaded_.push_back(quote(geocode.name + "=" + geocode.value, 120));
  } else if (seen_.insert(place).second) {
    any_loaded_ = true;
    places_.push_back(place);
    for (const CellId id : place->cells) add_cell(id);
  }
}

void Geocodes::append_shapes(std::vector<geo::Shape>& shapes) const {
  for (const geocodes::Place* place : places_)
    shapes.insert(shapes.end(), place->polygons.begin(), place->polygons.end());
}

Result<> Geocodes::add_tracking_areas(std::string_view text) {
  const auto range = TrackingAreaRange::parse(text);
  if (!range) {
    return fail("bad_area",
                fmt::format("cbc:tai is {}; expected a tracking area such as 262-01-7", quote(text)));
  }
  ranges_.push_back(*range);
  return {};
}

CellSet Geocodes::cells() const {
  // Merged first, so that the work does not grow with ranges that repeat or overlap.
  std::vector<TrackingAreaRange> sorted = ranges_;
  std::ranges::sort(sorted, {}, [](const TrackingAreaRange& range) { return range.first.key; });
  std::vector<TrackingAreaRange> merged;
  for (const TrackingAreaRange& range : sorted) {
    if (merged.empty() || !merged.back().contains(range.first)) {
      merged.push_back(range);
    } else if (!merged.back().contains(range.last)) {
      merged.back().last = range.last;
    }
  }
  return CellSet(cells_) | (table_.cells_in(merged) & table_.current());
}

std::string Geocodes::describe_unloaded() const {
  return unloaded_.empty() ? "" : "these geocodes are not loaded: " + list_some(unloaded_);
}

std::vector<Notice> Geocodes::notices() const {
  std::vector<Notice> notices;
  if (!unloaded_.empty()) notices.push_back({"unknown_geocode", describe_unloaded()});
  if (!unknown_cells_.empty()) {
    notices.push_back({"unknown_cell", "these cells are not in the database: " + list_some(unknown_cells_)});
  }
  return notices;
}

}  // namespace cbc::plan
