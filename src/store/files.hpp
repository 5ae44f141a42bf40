#pragma once

#include <cstdint>
#include <filesystem>
#include <string_view>

/// The database as files: what is done before a connection may write. Failures are exceptions.
namespace cbc::store {

/// "CBCD"
inline constexpr std::int64_t kApplicationId = 0x43424344;

/// The number of migrations.
std::int64_t current_format();

/// A file that SQLite or we keep beside the database, such as `-wal`.
std::filesystem::path beside(const std::filesystem::path& database, std::string_view suffix);

/// Keeps other daemons from the database.
class Lock {
 public:
  explicit Lock(const std::filesystem::path& database);
  ~Lock();
  Lock(const Lock&) = delete;
  Lock& operator=(const Lock&) = delete;

 private:
  int descriptor_;
};

/// SQLite would replay the log of the former database into a backup that was put in its place.
void set_stale_log_aside(const std::filesystem::path& database);

enum class Depth : std::uint8_t { start, whole };

/// Throws unless it is a sound database of ours that this release can read. Changes nothing in it.
void inspect(const std::filesystem::path& database, Depth depth);

}  // namespace cbc::store
