#pragma once

#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "cbc/cells/database.hpp"

namespace cbc::cells {

enum class ImportMode : std::uint8_t { replace, merge };

struct ImportOptions {
  ImportMode mode = ImportMode::replace;
  bool skip_invalid = false;
  /// Rows of other networks are skipped.
  std::vector<Plmn> plmns;
  /// The radios that have a peer. Rows of others are skipped.
  std::vector<Radio> radios = {Radio::lte};
  /// For a range that is missing or 0.
  double default_range_m = 2'000;
  /// A longer range is cut to this.
  double max_range_m = 50'000;
  /// Values for columns that the file lacks, by column name: {"plmn", "234-30"}, {"tac", "1"}.
  std::map<std::string, std::string> supplied;
  /// The most that a gzip file may unpack to.
  std::size_t max_bytes = std::size_t{512} << 20;
};

struct RowError {
  /// From 1, as an editor counts.
  std::size_t line = 0;
  /// The column's name as the file has it, or its number from 1 where it has no name.
  std::string column;
  std::string message;
  bool operator==(const RowError&) const = default;
};

inline constexpr std::size_t kMaxRowErrors = 100;
inline constexpr std::size_t kMaxListedCells = 100;

/// The first `kMaxListedCells` cells of each kind of change.
struct ListedCells {
  std::vector<CellId> added;
  std::vector<CellId> changed;
  std::vector<CellId> removed;
};

struct Import {
  std::shared_ptr<const Database> database;
  /// The rows that were taken, and all others: faulty, repeated, or of another network or radio.
  std::size_t imported = 0;
  std::size_t skipped = 0;
  /// The faulty rows: how many, and the first `kMaxRowErrors`.
  std::size_t invalid = 0;
  std::vector<RowError> errors;
  /// Cells, against the database before.
  std::size_t added = 0;
  std::size_t changed = 0;
  std::size_t removed = 0;
  /// Imported rows whose range was cut to the maximum.
  std::size_t capped = 0;
  ListedCells listed;
  CellSet changed_cells;
  CellSet removed_cells;
};

/// The code is `invalid_cells`, or `too_large` for a gzip file beyond `max_bytes`.
struct ImportError : Error {
  /// The first `kMaxRowErrors` faulty rows.
  std::vector<RowError> errors;
};

/// Whether `name` may be a key of `ImportOptions::supplied`.
bool is_column_name(std::string_view name);

/// The database that follows `before` once the cell file is taken. It changes nothing, so it may run on any
/// thread, and a dry run is an import whose database is dropped.
tl::expected<Import, ImportError> import_csv(const Database& before, std::string_view csv,
                                             const ImportOptions& options);

}  // namespace cbc::cells
