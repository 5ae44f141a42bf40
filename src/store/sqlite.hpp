#pragma once

#include <filesystem>
#include <map>
#include <memory>
#include <stdexcept>
#include <string>
#include <type_traits>

#include "cbc/base/result.hpp"
#include "cbc/base/time.hpp"

struct sqlite3;
struct sqlite3_stmt;

/// SQLite's C API with lifetimes. Inside the store a failure is an exception; `guarded` makes it a value.
namespace cbc::store {

/// SQLite found the file damaged.
struct Corrupt : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// A commit failed, and the next start may find it all the same.
struct InDoubt : std::runtime_error {
  using std::runtime_error::runtime_error;
};

struct Blob {
  std::string_view bytes;
};

/// A prepared statement in use. It is reset when this goes.
class Query {
 public:
  explicit Query(sqlite3_stmt* statement) : statement_(statement) {}
  Query(Query&& other) noexcept
      : statement_(std::exchange(other.statement_, nullptr)), bound_(other.bound_) {}
  ~Query();

  void bind(std::int64_t value);
  void bind(std::string_view text);
  void bind(Blob blob);
  void bind(WallTime time) { bind(time.time_since_epoch().count()); }

  /// Says whether there is another row.
  bool step();
  std::int64_t integer(int column) const;
  WallTime time(int column) const { return WallTime{Millis{integer(column)}}; }
  /// Text or blob, valid until the next step.
  std::string_view bytes(int column) const;
  std::string text(int column) const { return std::string(bytes(column)); }

 private:
  void check(int status) const;

  sqlite3_stmt* statement_;
  int bound_ = 0;
};

class Connection {
 public:
  Connection(const std::filesystem::path& path, bool writable);
  ~Connection();
  Connection(const Connection&) = delete;
  Connection& operator=(const Connection&) = delete;

  /// Statements are prepared once.
  template <class... Values>
  Query query(std::string_view sql, const Values&... values) {
    Query query(prepare(sql));
    (query.bind(values), ...);
    return query;
  }
  template <class... Values>
  void run(std::string_view sql, const Values&... values) {
    query(sql, values...).step();
  }
  /// The first column of the first row, or 0.
  template <class... Values>
  std::int64_t integer(std::string_view sql, const Values&... values) {
    Query row = query(sql, values...);
    return row.step() ? row.integer(0) : 0;
  }
  /// Whether this connection has changed any row.
  bool has_written() const;
  /// Several statements.
  void run_script(const char* sql);
  /// Turns the write-ahead log on, and syncs what a killed process may have left in it unsynced.
  void use_log();
  /// Copies the log into the database if it has so many pages. A failure loses nothing: the log only grows.
  void checkpoint(int pages);

  template <class Work>
  void transaction(Work work) {
    run("BEGIN IMMEDIATE");
    try {
      work();
      commit();
    } catch (...) {
      roll_back();
      throw;
    }
  }

 private:
  sqlite3_stmt* prepare(std::string_view sql);
  void commit();
  void roll_back();
  bool cut_log();

  sqlite3* handle_ = nullptr;
  bool logged_ = false;
  int log_pages_ = 0;
  std::map<std::string, sqlite3_stmt*, std::less<>> statements_;
};

template <class Work>
Result<std::invoke_result_t<Work>> guarded(Work work) {
  try {
    if constexpr (std::is_void_v<std::invoke_result_t<Work>>) {
      work();
      return {};
    } else {
      return work();
    }
  } catch (const InDoubt& error) {
    return fail("internal_error", std::string("the store failed: ") + error.what());
  } catch (const std::exception& error) {
    return fail("store_unavailable", std::string("the store failed: ") + error.what());
  }
}

}  // namespace cbc::store
