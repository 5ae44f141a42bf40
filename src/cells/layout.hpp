#pragma once

#include <array>
#include <optional>
#include <string>

#include "cbc/cells/csv.hpp"
#include "cbc/cells/import.hpp"

namespace cbc::cells {

enum class Field : std::uint8_t {
  radio,
  plmn,
  mcc,
  mnc,
  tac,
  lac,
  cell_id,
  eci,
  node,
  sector,
  node_bits,
  lat,
  lon,
  range_m,
  range_km,
  azimuth,
  beamwidth,
  coverage,
  name,
};
inline constexpr std::size_t kFieldCount = 19;

/// Where a file keeps each field.
class Layout {
 public:
  /// Finds the separator and the header, and leaves `rows` at the first row.
  static tl::expected<Layout, RowError> detect(std::string_view text, const ImportOptions& options,
                                               std::optional<CsvReader>& rows);

  /// The number of columns in the header.
  std::size_t width() const { return names_.size(); }
  bool has(Field field) const { return source(field).present; }
  /// Empty where the row has none.
  std::string_view value(const Record& record, Field field) const {
    const Source& from = source(field);
    return from.column < record.fields.size() ? record.fields[from.column] : std::string_view(from.supplied);
  }
  std::string name(Field field) const { return source(field).name; }
  std::string name(std::size_t column) const;

 private:
  struct Source {
    bool present = false;
    std::size_t column = SIZE_MAX;
    std::string supplied;
    std::string name;
  };

  const Source& source(Field field) const { return sources_[static_cast<std::size_t>(field)]; }
  Source& source(Field field) { return sources_[static_cast<std::size_t>(field)]; }
  std::optional<RowError> assign(const Record& header);
  std::optional<RowError> complete(std::size_t line, const ImportOptions& options);

  std::array<Source, kFieldCount> sources_;
  std::vector<std::string> names_;
};

}  // namespace cbc::cells
