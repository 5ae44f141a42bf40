#include "winding.hpp"

#include <numeric>

namespace cbc::geo {
namespace {

constexpr double kEdgesPerSlot = 16;
/// With these the grid's size is linear in the ring's, however long its edges are.
constexpr double kMostBandsPerEdge = 24;
constexpr double kMostColumns = 64;

std::size_t step_of(double steps, std::size_t count) {
  return static_cast<std::size_t>(static_cast<int>(std::clamp(steps, 0.0, static_cast<double>(count - 1))));
}

int crossing(const Edge& edge, Point point) {
  const bool from_south = edge.a.lat <= point.lat;
  if (from_south == (edge.b.lat <= point.lat)) return 0;
  const double side = side_of(edge, point);
  return from_south ? static_cast<int>(side > 0) : -static_cast<int>(side < 0);
}

}  // namespace

std::size_t Winding::band_of(double lat) const {
  return step_of((lat - bounds_.south) * bands_per_degree_, bands_);
}

std::size_t Winding::column_of(double lon) const {
  return step_of((lon - bounds_.west) * columns_per_degree_, columns_);
}

void Winding::trace(const Edge& edge, const auto& list, const auto& pass) const {
  const std::size_t low = band_of(std::min(edge.a.lat, edge.b.lat));
  const std::size_t high = band_of(std::max(edge.a.lat, edge.b.lat));
  list(slot_of(low));
  if (high == low) return;
  list(slot_of(high));
  if (high == low + 1) return;
  const double slope = (edge.b.lon - edge.a.lon) / (edge.b.lat - edge.a.lat);
  const double step = slope / bands_per_degree_;
  const double at_south = edge.a.lon + slope * (bounds_.south - edge.a.lat);
  std::size_t enters = column_of(at_south + step * static_cast<double>(low + 1));
  for (std::size_t band = low + 1; band < high; ++band) {
    const std::size_t leaves = column_of(at_south + step * static_cast<double>(band + 1));
    for (std::size_t column = std::min(enters, leaves); column <= std::max(enters, leaves); ++column)
      list(slot_of(band) + 1 + column);
    pass(band, std::min(enters, leaves));
    enters = leaves;
  }
}

Winding::Winding(const Ring& ring, const Box& bounds) : bounds_(bounds) {
  const double height = bounds.north - bounds.south;
  const double width = bounds.east - bounds.west;
  if (height > 1e-9 && width > 1e-9) {
    // How many edges a parallel meets, on average.
    double met = 0;
    for (std::size_t i = 1; i < ring.size(); ++i) met += std::abs(ring[i].lat - ring[i - 1].lat);
    met /= height;
    const auto count = static_cast<double>(ring.size());
    bands_ += static_cast<std::size_t>(std::min(count / kEdgesPerSlot, count * kMostBandsPerEdge / met));
    columns_ += static_cast<std::size_t>(std::min(met / kEdgesPerSlot, kMostColumns));
    bands_per_degree_ = static_cast<double>(bands_) / height;
    columns_per_degree_ = static_cast<double>(columns_) / width;
  }

  starts_.resize(slot_of(bands_) + 1);
  passing_.resize(slot_of(bands_));
  for (std::size_t i = 1; i < ring.size(); ++i) {
    const int sign = ring[i].lat > ring[i - 1].lat ? 1 : -1;
    trace(
        {ring[i - 1], ring[i]}, [&](std::size_t slot) { ++starts_[slot]; },
        [&](std::size_t band, std::size_t column) { passing_[slot_of(band) + column] += sign; });
  }
  for (std::size_t band = 0; band < bands_; ++band) {
    for (std::size_t slot = slot_of(band) + columns_; slot > slot_of(band); --slot)
      passing_[slot - 1] += passing_[slot];
  }
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  edges_.resize(starts_.back());
  for (std::uint32_t i = 1; i < ring.size(); ++i) {
    trace(
        {ring[i - 1], ring[i]}, [&](std::size_t slot) { edges_[--starts_[slot]] = i; },
        [](std::size_t, std::size_t) {});
  }
}

int Winding::around(const Ring& ring, Point point) const {
  const std::size_t ends = slot_of(band_of(point.lat));
  const std::size_t column = ends + 1 + column_of(point.lon);
  int winding = passing_[column];
  for (const std::size_t slot : {ends, column}) {
    for (std::uint32_t at = starts_[slot]; at < starts_[slot + 1]; ++at)
      winding += crossing({ring[edges_[at] - 1], ring[edges_[at]]}, point);
  }
  return winding;
}

}  // namespace cbc::geo
