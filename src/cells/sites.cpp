#include "sites.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>

namespace cbc::cells {
namespace {

constexpr double kStepsPerDegree = 1e7;

struct Vertex {
  std::int32_t lat;
  std::int32_t lon;
};
/// Precedes the vertices of each ring.
struct RingHeader {
  std::uint32_t vertices;
  std::uint32_t is_hole;
};

Vertex to_vertex(geo::Point point) {
  const double lon = std::abs(point.lon) <= 180 ? point.lon : std::remainder(point.lon, 360);
  return {static_cast<std::int32_t>(std::lround(point.lat * kStepsPerDegree)),
          static_cast<std::int32_t>(std::lround(lon * kStepsPerDegree))};
}

geo::Point to_point(Vertex vertex) { return {vertex.lat / kStepsPerDegree, vertex.lon / kStepsPerDegree}; }

template <class Plain>
void append_raw(std::string& pool, Plain value) {
  pool.append(reinterpret_cast<const char*>(&value), sizeof value);
}

template <class Plain>
Plain take(std::string_view& bytes) {
  Plain value{};
  std::memcpy(&value, bytes.data(), sizeof value);
  bytes.remove_prefix(sizeof value);
  return value;
}

void put_ring(std::string& pool, const geo::Ring& ring, bool is_hole) {
  append_raw(pool, RingHeader{static_cast<std::uint32_t>(ring.size()), is_hole ? 1U : 0U});
  for (const geo::Point point : ring) append_raw(pool, to_vertex(point));
}

}  // namespace

std::optional<Sites> Sites::restore(std::vector<Record> records, std::string pool) {
  Sites sites;
  sites.records_ = std::move(records);
  sites.pool_ = std::move(pool);
  for (const Record& record : sites.records_) {
    if (std::size_t{record.offset} + record.name_size + record.coverage_size > sites.pool_.size())
      return std::nullopt;
    if (!geo::check(geo::Circle{to_point({record.numbers.lat, record.numbers.lon})})) return std::nullopt;
    if (record.coverage_size == 0) continue;
    auto parts = sites.polygons(record);
    if (parts.empty()) return std::nullopt;
    for (geo::Polygon& part : parts) {
      if (!geo::check(std::move(part))) return std::nullopt;
    }
  }
  return sites;
}

void Sites::append(const Details& details) {
  const Vertex position = to_vertex(details.position);
  Record record{{position.lat, position.lon, static_cast<std::uint32_t>(std::ceil(details.range_m))},
                static_cast<std::uint32_t>(pool_.size()),
                static_cast<std::uint32_t>(details.name.size())};
  if (details.azimuth)
    record.numbers.azimuth =
        static_cast<std::uint16_t>((std::lround(*details.azimuth * 100) + 36'000) % 36'000);
  if (details.beamwidth)
    record.numbers.beamwidth =
        static_cast<std::uint16_t>(std::max(1L, std::lround(*details.beamwidth * 100)));
  pool_ += details.name;
  for (const geo::Polygon& polygon : details.coverage) {
    put_ring(pool_, polygon.outer, false);
    for (const geo::Ring& hole : polygon.holes) put_ring(pool_, hole, true);
  }
  record.coverage_size = static_cast<std::uint32_t>(pool_.size() - record.offset - record.name_size);
  records_.push_back(record);
}

void Sites::append(const Sites& other, std::size_t site) {
  const Record& record = other.records_[site];
  records_.emplace_back(record).offset = static_cast<std::uint32_t>(pool_.size());
  pool_ += other.extras(record);
}

std::string_view Sites::extras(const Record& record) const {
  return std::string_view(pool_).substr(record.offset, std::size_t{record.name_size} + record.coverage_size);
}

/// Empty for none, and for bytes that are not a list of rings.
std::vector<geo::Polygon> Sites::polygons(const Record& record) const {
  std::vector<geo::Polygon> parts;
  for (auto bytes = extras(record).substr(record.name_size); !bytes.empty();) {
    if (bytes.size() < sizeof(RingHeader)) return {};
    const auto header = take<RingHeader>(bytes);
    if (header.vertices > bytes.size() / sizeof(Vertex) || (header.is_hole != 0 && parts.empty())) return {};
    geo::Ring& ring = header.is_hole != 0 ? parts.back().holes.emplace_back() : parts.emplace_back().outer;
    ring.resize(header.vertices);
    for (geo::Point& point : ring) point = to_point(take<Vertex>(bytes));
  }
  return parts;
}

bool Sites::same(std::size_t site, const Sites& other, std::size_t other_site) const {
  const Record& own = records_[site];
  const Record& theirs = other.records_[other_site];
  return own.numbers == theirs.numbers && own.name_size == theirs.name_size &&
         extras(own) == other.extras(theirs);
}

geo::Point Sites::position(std::size_t site) const {
  return to_point({records_[site].numbers.lat, records_[site].numbers.lon});
}

geo::Coverage Sites::coverage(std::size_t site) const {
  const Record& record = records_[site];
  if (record.coverage_size != 0) return polygons(record);
  geo::Sector sector{position(site), static_cast<double>(record.numbers.range_m)};
  // With half of a sector unknown, the whole disc leaves nobody out.
  if (record.numbers.azimuth != kNoAngle && record.numbers.beamwidth != kNoAngle) {
    sector.azimuth = record.numbers.azimuth / 100.0;
    sector.beamwidth = record.numbers.beamwidth / 100.0;
  }
  return sector;
}

Details Sites::details(std::size_t site) const {
  const Record& record = records_[site];
  const auto degrees = [](std::uint16_t angle) {
    return angle == kNoAngle ? std::nullopt : std::optional(angle / 100.0);
  };
  return {.position = position(site),
          .range_m = static_cast<double>(record.numbers.range_m),
          .azimuth = degrees(record.numbers.azimuth),
          .beamwidth = degrees(record.numbers.beamwidth),
          .coverage = polygons(record),
          .name = pool_.substr(record.offset, record.name_size)};
}

}  // namespace cbc::cells
