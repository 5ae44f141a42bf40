#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "cbc/cells/database.hpp"
#include "cbc/geo/index.hpp"

namespace cbc::cells {

/// The details of many cells in two flat arrays. Whole numbers make an export read back exactly.
class Sites {
 public:
  static constexpr std::uint16_t kNoAngle = 0xFFFF;
  static constexpr std::size_t kMaxPool = UINT32_MAX;

  struct Numbers {
    /// Ten-millionths of a degree.
    std::int32_t lat = 0;
    std::int32_t lon = 0;
    std::uint32_t range_m = 0;
    /// Hundredths of a degree.
    std::uint16_t azimuth = kNoAngle;
    std::uint16_t beamwidth = kNoAngle;
    bool operator==(const Numbers&) const = default;
  };
  struct Record {
    Numbers numbers;
    /// In the pool, the name is followed by the coverage.
    std::uint32_t offset = 0;
    std::uint32_t name_size = 0;
    std::uint32_t coverage_size = 0;
  };

  /// Empty unless every record lies within the pool and on the earth.
  static std::optional<Sites> restore(std::vector<Record> records, std::string pool);

  const std::vector<Record>& records() const { return records_; }
  const std::string& pool() const { return pool_; }

  void reserve(std::size_t count) { records_.reserve(count); }
  void append(const Details& details);
  void append(const Sites& other, std::size_t site);

  bool same(std::size_t site, const Sites& other, std::size_t other_site) const;
  geo::Point position(std::size_t site) const;
  geo::Coverage coverage(std::size_t site) const;
  Details details(std::size_t site) const;

 private:
  std::string_view extras(const Record& record) const;
  std::vector<geo::Polygon> polygons(const Record& record) const;

  std::vector<Record> records_;
  std::string pool_;
};

}  // namespace cbc::cells
