#include "sqlite.hpp"

#include <fmt/core.h>
#include <sqlite3.h>

#include <array>
#include <system_error>

namespace cbc::store {
namespace {

/// Another process may hold the lock for a moment, such as the sqlite3 shell. Past this a warning is refused.
constexpr int kBusyTimeoutMs = 1000;

std::runtime_error error_of(sqlite3* handle) {
  const int status = sqlite3_errcode(handle) & 0xFF;
  const int cause = status == SQLITE_IOERR || status == SQLITE_CANTOPEN ? sqlite3_system_errno(handle) : 0;
  if (cause == 0) return std::runtime_error(sqlite3_errmsg(handle));
  return std::runtime_error(
      fmt::format("{} ({})", sqlite3_errmsg(handle), std::generic_category().message(cause)));
}

[[noreturn]] void throw_error(sqlite3* handle) {
  const int status = sqlite3_errcode(handle) & 0xFF;
  if (status == SQLITE_CORRUPT || status == SQLITE_NOTADB) throw Corrupt(sqlite3_errmsg(handle));
  throw error_of(handle);
}

/// Null unless it is open.
sqlite3_file* file_of(sqlite3* handle, int which) {
  sqlite3_file* file = nullptr;
  sqlite3_file_control(handle, "main", which, static_cast<void*>(&file));
  return file != nullptr && file->pMethods != nullptr ? file : nullptr;
}

/// Where the log's committed frames end, by the header of its index (sqlite.org/walformat.html, 2.1).
sqlite3_int64 committed_end(const volatile void* index) {
  constexpr sqlite3_int64 kLogHeader = 32;
  constexpr sqlite3_int64 kFrameHeader = 24;
  const std::uint16_t page = static_cast<const volatile std::uint16_t*>(index)[7];
  const std::uint32_t frames = static_cast<const volatile std::uint32_t*>(index)[4];
  return kLogHeader + frames * (kFrameHeader + (page == 1 ? 65536 : page));
}

/// SQLite takes a null pointer for NULL, which an empty view may have.
const char* data_of(std::string_view bytes) { return bytes.empty() ? "" : bytes.data(); }

}  // namespace

Query::~Query() {
  if (statement_ == nullptr) return;
  sqlite3_reset(statement_);
  sqlite3_clear_bindings(statement_);
}

void Query::check(int status) const {
  if (status != SQLITE_OK) throw_error(sqlite3_db_handle(statement_));
}

void Query::bind(std::int64_t value) { check(sqlite3_bind_int64(statement_, ++bound_, value)); }

void Query::bind(std::string_view text) {
  check(sqlite3_bind_text64(statement_, ++bound_, data_of(text), text.size(), SQLITE_TRANSIENT, SQLITE_UTF8));
}

void Query::bind(Blob blob) {
  check(sqlite3_bind_blob64(statement_, ++bound_, data_of(blob.bytes), blob.bytes.size(), SQLITE_TRANSIENT));
}

bool Query::step() {
  const int status = sqlite3_step(statement_);
  if (status != SQLITE_ROW && status != SQLITE_DONE) check(status);
  return status == SQLITE_ROW;
}

std::int64_t Query::integer(int column) const { return sqlite3_column_int64(statement_, column); }

std::string_view Query::bytes(int column) const {
  const auto* data = static_cast<const char*>(sqlite3_column_blob(statement_, column));
  return {data, static_cast<std::size_t>(sqlite3_column_bytes(statement_, column))};
}

Connection::Connection(const std::filesystem::path& path, bool writable) {
  const int mode = writable ? SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE : SQLITE_OPEN_READONLY;
  if (sqlite3_open_v2(path.c_str(), &handle_, mode | SQLITE_OPEN_NOMUTEX, nullptr) != SQLITE_OK) {
    const std::string reason = error_of(handle_).what();
    sqlite3_close(handle_);
    throw std::runtime_error(reason);
  }
  sqlite3_busy_timeout(handle_, kBusyTimeoutMs);
  // A start that fails must leave the files as they were.
  sqlite3_db_config(handle_, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, nullptr);
}

bool Connection::has_written() const { return sqlite3_total_changes64(handle_) > 0; }

Connection::~Connection() {
  for (const auto& [sql, statement] : statements_) sqlite3_finalize(statement);
  sqlite3_close(handle_);
}

sqlite3_stmt* Connection::prepare(std::string_view sql) {
  if (const auto found = statements_.find(sql); found != statements_.end()) return found->second;
  sqlite3_stmt* statement = nullptr;
  if (sqlite3_prepare_v3(handle_, sql.data(), static_cast<int>(sql.size()), SQLITE_PREPARE_PERSISTENT,
                         &statement, nullptr) != SQLITE_OK) {
    throw_error(handle_);
  }
  return statements_.emplace(sql, statement).first->second;
}

void Connection::run_script(const char* sql) {
  if (sqlite3_exec(handle_, sql, nullptr, nullptr, nullptr) != SQLITE_OK) throw_error(handle_);
}

void Connection::use_log() {
  run_script("PRAGMA journal_mode = WAL");
  logged_ = true;
  // In place of SQLite's own checkpoints, which would keep a commit's sender waiting.
  const auto note_size = [](void* pages, sqlite3* /*handle*/, const char* /*name*/, int count) {
    *static_cast<int*>(pages) = count;
    return SQLITE_OK;
  };
  sqlite3_wal_hook(handle_, note_size, &log_pages_);
  // If this fails, so will the first commit, which raises the alarm. Stops must go out meanwhile.
  if (sqlite3_file* log = file_of(handle_, SQLITE_FCNTL_JOURNAL_POINTER))
    log->pMethods->xSync(log, SQLITE_SYNC_NORMAL);
}

void Connection::checkpoint(int pages) {
  if (log_pages_ < pages) return;
  log_pages_ = 0;
  sqlite3_wal_checkpoint_v2(handle_, nullptr, SQLITE_CHECKPOINT_PASSIVE, nullptr, nullptr);
}

void Connection::commit() {
  try {
    run("COMMIT");
  } catch (const std::runtime_error& error) {
    const int status = sqlite3_extended_errcode(handle_);
    const bool written = status != SQLITE_FULL && status != SQLITE_IOERR_WRITE;
    roll_back();
    if (logged_ && !cut_log() && written) throw InDoubt(error.what());
    throw;
  }
}

/// SQLite leaves the frames of a commit whose sync failed in the log, and recovery would replay them.
bool Connection::cut_log() {
  constexpr int kIndexRegion = 32768;
  constexpr int kWriteLock = 0;
  sqlite3_file* database = file_of(handle_, SQLITE_FCNTL_FILE_POINTER);
  sqlite3_file* log = file_of(handle_, SQLITE_FCNTL_JOURNAL_POINTER);
  if (database == nullptr || log == nullptr) return false;
  const sqlite3_io_methods& shared = *database->pMethods;
  volatile void* index = nullptr;
  if (shared.xShmMap(database, 0, kIndexRegion, 0, &index) != SQLITE_OK || index == nullptr ||
      shared.xShmLock(database, kWriteLock, 1, SQLITE_SHM_LOCK | SQLITE_SHM_EXCLUSIVE) != SQLITE_OK) {
    return false;
  }
  const sqlite3_int64 end = committed_end(index);
  const std::array<char, 24> blank_frame_header{};
  sqlite3_int64 size = 0;
  const bool cut =
      (log->pMethods->xFileSize(log, &size) == SQLITE_OK && size <= end) ||
      log->pMethods->xTruncate(log, end) == SQLITE_OK ||
      log->pMethods->xWrite(log, blank_frame_header.data(), blank_frame_header.size(), end) == SQLITE_OK;
  if (cut) log->pMethods->xSync(log, SQLITE_SYNC_NORMAL);
  shared.xShmLock(database, kWriteLock, 1, SQLITE_SHM_UNLOCK | SQLITE_SHM_EXCLUSIVE);
  return cut;
}

void Connection::roll_back() {
  // After some failures SQLite has rolled back by itself.
  if (sqlite3_get_autocommit(handle_) == 0) sqlite3_exec(handle_, "ROLLBACK", nullptr, nullptr, nullptr);
}

}  // namespace cbc::store
