#include <benchmark/benchmark.h>
#include <fmt/format.h>
#include <geos_c.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <random>

#include "cbc/cells/import.hpp"

// Cells and shapes are drawn in a plane of metres, where GEOS works. cbcd gets them on the ellipsoid, by
// their distance and bearing from the plane's origin.
namespace cbc::cells {
namespace {

constexpr double kTurn = 2 * std::numbers::pi;
constexpr int kVertices = 10'000;

struct Spot {
  double x = 0;
  double y = 0;
};
using Outline = std::vector<Spot>;

geo::Point on_earth(Spot spot) {
  return geo::destination({51, 10}, std::atan2(spot.x, spot.y) / kTurn * 360, std::hypot(spot.x, spot.y));
}

geo::Shape on_earth(const Outline& outline) {
  geo::Polygon polygon;
  for (const Spot spot : outline) polygon.outer.push_back(on_earth(spot));
  return polygon;
}

/// A square with one cell to the square kilometre. A cell's identity is its place in `discs`.
struct Country {
  struct Disc {
    Spot centre;
    double radius = 0;
  };

  Country(std::size_t count, bool sectors) : side(1000 * std::sqrt(static_cast<double>(count))) {
    std::mt19937 random(29168);  // NOLINT(cert-msc32-c,cert-msc51-cpp): each run gets the same country
    std::uniform_real_distribution across(-side / 2, side / 2);
    std::string csv = "mcc,mnc,tac,eci,lat,lon,range_m,azimuth,beamwidth\n";
    for (std::size_t cell = 0; cell < count; ++cell) {
      const Disc disc{{across(random), across(random)}, static_cast<double>(500 + random() % 4500)};
      discs.push_back(disc);
      const auto tile = [&](double metres) { return static_cast<int>((metres + side / 2) / 20'000); };
      const geo::Point site = on_earth(disc.centre);
      fmt::format_to(std::back_inserter(csv), "001,01,{},{},{:.7f},{:.7f},{},{},{}\n",
                     1 + 100 * tile(disc.centre.y) + tile(disc.centre.x), cell, site.lat, site.lon,
                     disc.radius, cell % 3 * 120, sectors ? 120 : 360);
    }
    database = import_csv({}, csv, {.plmns = {{1, 1, 2}}}).value().database;
  }

  double side;
  std::vector<Disc> discs;
  std::shared_ptr<const Database> database;
};

const Country& of_discs() {
  static const Country kCountry(200'000, false);
  return kCountry;
}

const Country& of_sectors() {
  static const Country kCountry(1'000'000, true);
  return kCountry;
}

Outline ring(Spot centre, int vertices, const auto& radius_at) {
  Outline outline;
  for (int i = 0; i < vertices; ++i) {
    const double angle = kTurn * i / vertices;
    const double radius = radius_at(angle, i);
    outline.push_back({centre.x + radius * std::cos(angle), centre.y + radius * std::sin(angle)});
  }
  return outline;
}

/// Like a coast: bays within bays.
Outline coast(Spot centre, double radius, int vertices) {
  return ring(centre, vertices, [&](double angle, int) {
    return radius *
           (1 + 0.15 * std::sin(5 * angle) + 0.04 * std::sin(37 * angle) + 0.01 * std::sin(301 * angle));
  });
}

Outline smooth() { return coast({}, 120'500, kVertices); }

/// Every edge is 60 km long, and most chosen cells are on the border.
Outline spiky() {
  return ring({}, kVertices, [](double, int i) { return i % 2 == 0 ? 123'500.0 : 63'500.0; });
}

/// The baseline: an STRtree of the discs' boxes, built beforehand, then the prepared distance to each found.
class GeosChoice {
 public:
  explicit GeosChoice(const Country& country) : country_(country) {
    for (const auto& [centre, radius] : country.discs) {
      points_.push_back(GEOSGeom_createPointFromXY_r(geos_, centre.x, centre.y));
      boxes_.push_back(GEOSGeom_createRectangle_r(geos_, centre.x - radius, centre.y - radius,
                                                  centre.x + radius, centre.y + radius));
    }
    for (GEOSGeometry*& box : boxes_) GEOSSTRtree_insert_r(geos_, tree_, box, static_cast<void*>(&box));
    choose({{0, 0}, {1, 0}, {0, 1}}, 1);  // The first query builds the tree.
  }
  GeosChoice(const GeosChoice&) = delete;
  GeosChoice& operator=(const GeosChoice&) = delete;
  ~GeosChoice() {
    GEOSSTRtree_destroy_r(geos_, tree_);
    for (GEOSGeometry* point : points_) GEOSGeom_destroy_r(geos_, point);
    for (GEOSGeometry* box : boxes_) GEOSGeom_destroy_r(geos_, box);
    GEOS_finish_r(geos_);
  }

  /// With each radius multiplied by `scale`, which is about 1.
  std::vector<CellIndex> choose(const Outline& outline, double scale) {
    auto* corners = GEOSCoordSeq_create_r(geos_, static_cast<unsigned>(outline.size() + 1), 2);
    for (unsigned i = 0; i <= outline.size(); ++i)
      GEOSCoordSeq_setXY_r(geos_, corners, i, outline[i % outline.size()].x, outline[i % outline.size()].y);
    auto* polygon = GEOSGeom_createPolygon_r(geos_, GEOSGeom_createLinearRing_r(geos_, corners), nullptr, 0);
    const auto* prepared = GEOSPrepare_r(geos_, polygon);
    std::vector<void*> found;
    GEOSSTRtree_query_r(
        geos_, tree_, polygon,
        [](void* box, void* into) { static_cast<std::vector<void*>*>(into)->push_back(box); }, &found);
    std::vector<CellIndex> chosen;
    for (void* box : found) {
      const auto cell = static_cast<CellIndex>(static_cast<GEOSGeometry**>(box) - boxes_.data());
      double distance = 0;
      GEOSPreparedDistance_r(geos_, prepared, points_[cell], &distance);
      if (distance <= country_.discs[cell].radius * scale) chosen.push_back(cell);
    }
    GEOSPreparedGeom_destroy_r(geos_, prepared);
    GEOSGeom_destroy_r(geos_, polygon);
    return chosen;
  }

 private:
  const Country& country_;
  GEOSContextHandle_t geos_ = GEOS_init_r();
  GEOSSTRtree* tree_ = GEOSSTRtree_create_r(geos_, 10);
  std::vector<GEOSGeometry*> points_;
  std::vector<GEOSGeometry*> boxes_;
};

GeosChoice& baseline() {
  static GeosChoice choice(of_discs());
  return choice;
}

CellSet time_choice(benchmark::State& state, const Country& country, std::span<const geo::Shape> shapes) {
  CellSet chosen;
  for ([[maybe_unused]] const auto round : state) chosen = country.database->touching(shapes).value();
  state.counters["cells"] = static_cast<double>(chosen.size());
  return chosen;
}

void choice_cbcd(benchmark::State& state, const Outline& outline) {
  const geo::Shape shape = on_earth(outline);
  time_choice(state, of_discs(), {&shape, 1});
}

void choice_geos(benchmark::State& state, const Outline& outline) {
  GeosChoice& geos = baseline();
  std::vector<CellIndex> theirs;
  for ([[maybe_unused]] const auto round : state) theirs = geos.choose(outline, 1);

  const Database& database = *of_discs().database;
  const geo::Shape shape = on_earth(outline);
  std::vector<CellIndex> identities;
  for (const CellIndex cell : database.touching({&shape, 1}).value().to_vector())
    identities.push_back(static_cast<CellIndex>((*database.table())[cell].id.identity()));
  const CellSet ours(identities);
  const std::size_t differing = ((ours - CellSet(theirs)) | (CellSet(theirs) - ours)).size();
  state.counters["cells"] = static_cast<double>(theirs.size());
  state.counters["differing"] = static_cast<double>(differing);
  // The plane is true to a ten-thousandth, so only a disc that close to the border may differ.
  if (differing > 0 && !(ours.includes(CellSet(geos.choose(outline, 0.9998))) &&
                         CellSet(geos.choose(outline, 1.0002)).includes(ours)))
    state.SkipWithError("cbcd and GEOS choose different cells");
}

/// A border that runs through the outermost cells, as a country's does.
void choice_national(benchmark::State& state) {
  const Country& country = of_sectors();
  const geo::Shape shape = on_earth(ring({}, kVertices, [&](double angle, int) {
    const double to_side = country.side / 2 / std::max(std::abs(std::cos(angle)), std::abs(std::sin(angle)));
    return to_side + 1000 * std::sin(301 * angle);
  }));
  time_choice(state, country, {&shape, 1});
}

/// 1,000 districts of 2,000 vertices each, as geocodes bring them, with the GeoJSON that an alert keeps.
void choice_districts(benchmark::State& state) {
  const Country& country = of_sectors();
  static const auto kShapes = [&] {
    std::vector<geo::Shape> shapes;
    const auto along = [&](int step) { return country.side * ((step + 0.5) / 32 - 0.5); };
    shapes.reserve(1000);
    for (int i = 0; i < 1000; ++i)
      shapes.push_back(on_earth(coast({along(i % 32), along(i / 32)}, country.side / 56, 2000)));
    return shapes;
  }();
  std::size_t cells = 0;
  for ([[maybe_unused]] const auto round : state) {
    cells = country.database->touching(kShapes).value().size();
    benchmark::DoNotOptimize(geo::to_geojson(kShapes));
  }
  state.counters["cells"] = static_cast<double>(cells);
}

BENCHMARK_CAPTURE(choice_cbcd, smooth, smooth());
BENCHMARK_CAPTURE(choice_geos, smooth, smooth());
BENCHMARK_CAPTURE(choice_cbcd, spiky, spiky());
BENCHMARK_CAPTURE(choice_geos, spiky, spiky());
BENCHMARK(choice_national);
BENCHMARK(choice_districts);

}  // namespace
}  // namespace cbc::cells
