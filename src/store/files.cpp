#include "files.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <fstream>

#include "codec.hpp"
#include "sqlite.hpp"

namespace cbc::store {
namespace {

namespace fs = std::filesystem;

/// A start reads every page of a database up to this size.
constexpr std::int64_t kLargestScan = std::int64_t{128} << 20;

std::int64_t size_of(const fs::path& file) {
  std::error_code error;
  const auto size = fs::file_size(file, error);
  return error ? 0 : static_cast<std::int64_t>(size);
}

std::runtime_error damaged(std::string_view how) {
  return std::runtime_error(fmt::format("it is damaged ({}), and has been left as it is", how));
}

void check_format(Connection& connection) {
  const auto version = connection.integer("PRAGMA user_version");
  if (connection.integer("PRAGMA application_id") != kApplicationId || version < 1)
    throw std::runtime_error("it is the database of another program");
  if (version > current_format()) {
    throw std::runtime_error(fmt::format("it has format {} of a newer release, and this one reads up to {}",
                                         version, current_format()));
  }
}

void require_ok(Connection& connection, std::string_view pragma) {
  Query row = connection.query(pragma);
  std::string verdict = row.step() ? row.text(0) : "";
  if (verdict == "ok") return;
  std::ranges::replace(verdict, '\n', ' ');
  throw damaged(verdict.substr(0, 200));
}

void check_pages(Connection& connection, const fs::path& database, Depth depth) {
  const auto page = connection.integer("PRAGMA page_size");
  const auto size = connection.integer("PRAGMA page_count") * page;
  const auto present = size_of(database);
  if (present % page != 0 || present + size_of(beside(database, "-wal")) < size)
    throw damaged("the file is cut short");
  if (depth == Depth::whole) return require_ok(connection, "PRAGMA integrity_check(1)");
  if (size <= kLargestScan) return require_ok(connection, "PRAGMA quick_check(1)");
  // Of the tables that grow with history, only the ends where the next rows go.
  for (const char* table : {"facts", "serials", "blobs"})
    require_ok(connection, fmt::format("PRAGMA quick_check({})", table));
  for (const char* table : {"alerts", "alert_progress", "messages", "events"})
    connection.run(fmt::format("SELECT * FROM {} ORDER BY rowid DESC LIMIT 1", table));
}

/// SQLite checks the structure of pages, and not the values in them.
void check_live_alerts(Connection& connection) {
  Query row = connection.query(
      "SELECT id, intent, progress FROM alert_progress JOIN alerts USING (id) WHERE finished = 0");
  while (row.step()) {
    try {
      decode_alert(row.bytes(1));
      decode_progress(row.bytes(2));
    } catch (const std::exception& error) {
      throw damaged(fmt::format("alert {}: {}", row.bytes(0), error.what()));
    }
  }
}

}  // namespace

fs::path beside(const fs::path& database, std::string_view suffix) {
  // SQLite follows symbolic links.
  std::error_code error;
  fs::path real = fs::weakly_canonical(database, error);
  if (error) real = database;
  return real += suffix;
}

/// A file of its own, since closing any descriptor of the database would drop SQLite's locks on it.
Lock::Lock(const fs::path& database) {
  const fs::path name = beside(database, ".lock");
  descriptor_ = ::open(name.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0600);
  if (descriptor_ < 0)
    throw std::system_error(errno, std::generic_category(), "cannot create " + name.string());
  if (flock(descriptor_, LOCK_EX | LOCK_NB) == 0) return;
  close(descriptor_);
  throw std::runtime_error(database.string() + " is in use by another cbcd");
}

Lock::~Lock() { close(descriptor_); }

void set_stale_log_aside(const fs::path& database) {
  const fs::path log = beside(database, "-wal");
  if (size_of(log) == 0) return;
  // Octet 18 of the header is 2 in a database that has a log, and 1 in a backup. The application id is at 68.
  std::array<char, 72> header{};
  std::ifstream(database, std::ios::binary).read(header.data(), header.size());
  if (header[18] != 1 || std::string_view(&header[68], 4) != "CBCD") return;
  fs::rename(log, beside(database, ".stale-wal"));
  fs::remove(beside(database, "-shm"));
}

void inspect(const fs::path& database, Depth depth) {
  if (fs::file_size(database) == 0) throw damaged("the file is empty; remove it to begin with a new one");
  try {
    // One that only reads never moves the log into the file. But only a writer can undo what a crash left in
    // a rollback journal, which exists for a moment at the first start.
    Connection connection(database, depth == Depth::start && size_of(beside(database, "-journal")) > 0);
    const bool blank = connection.integer("PRAGMA user_version") == 0 &&
                       connection.integer("PRAGMA application_id") == 0 &&
                       connection.integer("SELECT count(*) FROM sqlite_schema") == 0;
    if (blank && depth == Depth::start) return;
    check_format(connection);
    check_pages(connection, database, depth);
    check_live_alerts(connection);
  } catch (const Corrupt& error) {
    throw damaged(error.what());
  }
}

}  // namespace cbc::store
