#include "cbc/cells/survey.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>

#include "sites.hpp"

namespace cbc::cells {
namespace {

/// In the unit of `Sites::Numbers`, so that a cell on the edge of a view is in it whatever the rounding.
using Angle = std::int64_t;
constexpr Angle kHalfTurn = 1'800'000'000;
constexpr Angle kTurn = 2 * kHalfTurn;

Angle angle_of(double degrees) { return std::llround(degrees * 1e7); }
double degrees_of(Angle angle) { return static_cast<double>(angle) / 1e7; }

/// Northwards from the equator, in widths of the world. The projection ends at half of one.
double northing_of(double lat) {
  const double radians = std::clamp(lat, -89.0, 89.0) * std::numbers::pi / 180;
  return std::clamp(std::asinh(std::tan(radians)) / (2 * std::numbers::pi), -0.5, 0.5);
}

double latitude_at(double northing) {
  return std::atan(std::sinh(2 * std::numbers::pi * northing)) * 180 / std::numbers::pi;
}

template <class Visit>
void for_each_site(const Database& database, const CellSet& cells, const Visit& visit) {
  constexpr std::size_t kBatch = 16384;
  const auto& records = database.sites().records();
  const CellSet known = cells.below(static_cast<CellIndex>(records.size()));
  for (auto batch = known.to_vector(0, kBatch); !batch.empty();
       batch = known.to_vector(batch.back() + 1, kBatch)) {
    for (const CellIndex cell : batch) visit(cell, records[cell].numbers);
  }
}

struct Extremes {
  Angle least = kTurn;
  Angle most = -kTurn;

  void add(Angle angle) {
    least = std::min(least, angle);
    most = std::max(most, angle);
  }
  Angle width() const { return most - least; }
};

std::optional<geo::Box> bounds_of(const Database& database, std::span<const CellSet> layers) {
  Extremes lat, lon, lon_eastwards;
  for (const CellSet& layer : layers) {
    for_each_site(database, layer, [&](CellIndex, const Sites::Numbers& site) {
      lat.add(site.lat);
      lon.add(site.lon);
      lon_eastwards.add(site.lon < 0 ? site.lon + kTurn : site.lon);
    });
  }
  if (lat.width() < 0) return std::nullopt;
  // A network on both sides of the antimeridian does not span the world.
  if (lon_eastwards.width() < lon.width()) lon = lon_eastwards;
  return geo::Box{degrees_of(lat.least), degrees_of(lon.least), degrees_of(lat.most), degrees_of(lon.most)};
}

/// How many squares go round the world. Only its three leading bits are kept, so views of about one size
/// share a grid; the slack keeps a view of a round number of pixels away from the step between two grids.
double squares_per_turn(const geo::Box& box, const View& view) {
  constexpr double kSmallest = 1e-8;
  const double side = std::max(
      {(box.east - box.west) / 360 / static_cast<double>(view.columns),
       (northing_of(box.north) - northing_of(box.south)) / static_cast<double>(view.rows), kSmallest});
  const auto count = static_cast<std::uint64_t>(1.003 / side);
  const int dropped = std::max(0, static_cast<int>(std::bit_width(count)) - 3);
  return static_cast<double>(count >> dropped << dropped);
}

class Grid {
 public:
  Grid(const geo::Box& box, const View& view)
      : south_(angle_of(box.south)),
        north_(angle_of(box.north)),
        west_(angle_of(box.west)),
        east_(angle_of(box.east)),
        shift_(kTurn * std::llround(std::floor((box.west + 180) / 360))),
        per_turn_(squares_per_turn(box, view)),
        per_angle_(per_turn_ / kTurn),
        first_column_(std::floor(static_cast<double>(west_) * per_angle_)),
        first_row_(std::floor(northing_of(box.south) * per_turn_)),
        columns_(column_of(east_) + 1) {
    const double last_row = std::floor(northing_of(box.north) * per_turn_);
    const auto rows = static_cast<std::size_t>(last_row - first_row_) + 1;
    for (std::size_t row = 1; row < rows; ++row) row_ends_.push_back(angle_of(south_of(row)));
    row_ends_.push_back(kTurn);
    sums_.resize(rows * columns_);
    while ((north_ - south_) >> band_bits_ >= 4096) ++band_bits_;
    for (Angle lat = south_; lat <= north_; lat += Angle{1} << band_bits_)
      first_rows_.push_back(std::ranges::upper_bound(row_ends_, lat) - row_ends_.begin());
  }

  /// Gives the site's longitude in the view, unless it is outside.
  std::optional<Angle> add(const Sites::Numbers& site, std::size_t layer) {
    Angle lon = site.lon + shift_;
    if (lon < west_) lon += kTurn;
    if (lon - kTurn >= west_) lon -= kTurn;
    if (site.lat < south_ || site.lat > north_ || lon > east_) return std::nullopt;
    std::size_t row = first_rows_[(site.lat - south_) >> band_bits_];
    while (site.lat >= row_ends_[row]) ++row;
    Sum& sum = sums_[row * columns_ + column_of(lon)];
    sum.lat += site.lat;
    sum.lon += lon;
    ++sum.by_layer[layer];
    return lon;
  }

  std::vector<Survey::Bin> bins() const {
    std::vector<Survey::Bin> bins;
    for (std::size_t index = 0; index < sums_.size(); ++index) {
      const Sum& sum = sums_[index];
      Angle total = 0;
      for (const std::uint32_t count : sum.by_layer) total += count;
      if (total == 0) continue;
      const std::size_t row = index / columns_;
      const std::size_t column = index % columns_;
      bins.push_back({{degrees_of(sum.lat / total), degrees_of(sum.lon / total)},
                      {south_of(row), west_of(column), south_of(row + 1), west_of(column + 1)},
                      sum.by_layer,
                      static_cast<std::size_t>(total)});
    }
    return bins;
  }

 private:
  struct Sum {
    Angle lat = 0;
    Angle lon = 0;
    std::array<std::uint32_t, kMaxLayers> by_layer{};
  };

  std::size_t column_of(Angle lon) const {
    return static_cast<std::size_t>(static_cast<double>(lon) * per_angle_ - first_column_);
  }
  double south_of(std::size_t row) const {
    return latitude_at((first_row_ + static_cast<double>(row)) / per_turn_);
  }
  double west_of(std::size_t column) const {
    return (first_column_ + static_cast<double>(column)) * 360 / per_turn_;
  }

  Angle south_, north_, west_, east_;
  /// The whole turns from a site's longitude to the view's.
  Angle shift_;
  double per_turn_, per_angle_, first_column_, first_row_;
  std::size_t columns_;
  std::vector<Angle> row_ends_;
  /// The row in which each even band of latitude begins, which spares a logarithm for each cell.
  std::vector<std::size_t> first_rows_;
  int band_bits_ = 0;
  std::vector<Sum> sums_;
};

}  // namespace

Survey survey(const Database& database, std::span<const CellSet> layers, const View& view) {
  Survey result{.bounds = bounds_of(database, layers)};
  if (!result.bounds) return result;
  Grid grid(view.box.value_or(*result.bounds), view);
  for (std::size_t layer = 0; layer < std::min(layers.size(), kMaxLayers); ++layer) {
    for_each_site(database, layers[layer], [&](CellIndex cell, const Sites::Numbers& site) {
      const auto lon = grid.add(site, layer);
      if (lon && ++result.total <= view.limit)
        result.cells.push_back({cell, layer, {degrees_of(site.lat), degrees_of(*lon)}});
    });
  }
  if (result.total > view.limit) result.cells.clear();
  result.bins = grid.bins();
  return result;
}

}  // namespace cbc::cells
