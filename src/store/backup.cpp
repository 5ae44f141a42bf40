#include "cbc/store/backup.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include "files.hpp"
#include "sqlite.hpp"

namespace cbc::store {
namespace {

namespace fs = std::filesystem;

/// A copy must not take the room that the next alerts need.
constexpr std::uintmax_t kSpareRoom = std::uintmax_t{64} << 20;
/// Clients hold the ids of events that the copy never saw, and would skip new ones that had those ids.
constexpr std::int64_t kEventIdGap = 1'000'000'000;

void sync_to_disk(const fs::path& path, int flags = O_RDONLY) {
  const int descriptor = ::open(path.c_str(), flags | O_CLOEXEC, 0600);
  const int cause = descriptor >= 0 && fsync(descriptor) == 0 ? 0 : errno;
  if (descriptor >= 0) close(descriptor);
  if (cause != 0) throw std::system_error(cause, std::generic_category(), "cannot write " + path.string());
}

void discard(const fs::path& copy) {
  std::error_code ignored;
  fs::remove(beside(copy, "-journal"), ignored);
  fs::remove(copy, ignored);
}

void mark_as_backup(const fs::path& copy) {
  Connection connection(copy, true);
  connection.transaction([&] {
    connection.run("INSERT OR REPLACE INTO facts VALUES ('restored', ?)",
                   Blob{format_time(Now::from_clocks().wall)});
    const auto last = connection.integer("SELECT seq FROM sqlite_sequence WHERE name = 'events'");
    connection.run("DELETE FROM sqlite_sequence WHERE name = 'events'");
    connection.run("INSERT INTO sqlite_sequence VALUES ('events', ?)", last + kEventIdGap);
  });
}

void copy_database(const fs::path& database, const fs::path& target) {
  discard(target);
  try {
    Connection source(database, false);
    const auto pages = source.integer("PRAGMA page_count") - source.integer("PRAGMA freelist_count");
    const auto needed = static_cast<std::uintmax_t>(pages * source.integer("PRAGMA page_size")) + kSpareRoom;
    sync_to_disk(target, O_WRONLY | O_CREAT | O_EXCL);
    if (const auto room = fs::space(target).available; room < needed) {
      throw std::runtime_error(fmt::format("{} needs {} MiB, and the disk has {} MiB free", target.string(),
                                           needed >> 20, room >> 20));
    }
    source.run("VACUUM INTO ?", fs::absolute(target).string());
    mark_as_backup(target);
  } catch (...) {
    discard(target);
    throw;
  }
}

/// Under a second name, so that there is no moment without a database, at which a start would make a new one.
fs::path keep_old(const fs::path& database) {
  std::string stamp = format_time(Now::from_clocks().wall);
  std::erase_if(stamp, [](char c) { return c == ':' || c == '-'; });
  fs::path kept = beside(database, ".replaced-" + stamp);
  for (const char* suffix : {"", "-wal", "-journal"}) {
    const fs::path old = beside(database, suffix);
    if (!fs::exists(old)) continue;
    std::error_code no_link;
    fs::create_hard_link(old, beside(kept, suffix), no_link);
    if (no_link) fs::copy_file(old, beside(kept, suffix));
  }
  return kept;
}

}  // namespace

Result<> write_backup(const fs::path& database, const fs::path& target) {
  return guarded([&] { copy_database(database, target); });
}

Result<std::optional<fs::path>> restore(const fs::path& backup, const fs::path& database) {
  std::string step = fmt::format("cannot restore from {}", backup.string());
  try {
    inspect(backup, Depth::whole);
    step = fmt::format("cannot replace the database {}", database.string());
    const Lock lock(database);
    const fs::path copy = beside(database, ".restoring");
    copy_database(backup, copy);
    sync_to_disk(copy);
    auto kept = fs::exists(database) ? std::optional(keep_old(database)) : std::nullopt;
    fs::remove(beside(database, "-journal"));
    fs::rename(copy, beside(database, ""));
    for (const char* suffix : {"-wal", "-shm"}) fs::remove(beside(database, suffix));
    sync_to_disk(copy.parent_path());
    return kept;
  } catch (const std::exception& error) {
    return fail("store_unavailable", fmt::format("{}: {}", step, error.what()));
  }
}

}  // namespace cbc::store
