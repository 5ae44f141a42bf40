#include "sqlite.hpp"

#include <fmt/core.h>
#include <sqlite3.h>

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

void Connection::roll_back() {
  // After some failures SQLite has rolled back by itself.
  if (sqlite3_get_autocommit(handle_) == 0) sqlite3_exec(handle_, "ROLLBACK", nullptr, nullptr, nullptr);
}

}  // namespace cbc::store
