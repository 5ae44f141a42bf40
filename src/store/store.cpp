#include "cbc/store/store.hpp"

#include <fmt/format.h>

#include <array>

#include "codec.hpp"
#include "files.hpp"
#include "sqlite.hpp"

namespace cbc::store {
namespace {

constexpr std::array kMigrations{
#include "migrations.inc"
};

/// An alert may have to wait for so many to be copied and synced.
constexpr int kLogPages = 800;

void migrate(Connection& connection) {
  const auto version = connection.integer("PRAGMA user_version");
  // A small alert changes some fifteen pages, and waits for all of them. This only affects a new database.
  connection.run_script("PRAGMA page_size = 2048");
  connection.use_log();
  connection.run_script("PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON;");
  for (auto next = static_cast<std::size_t>(version); next < kMigrations.size(); ++next) {
    connection.transaction([&] {
      connection.run_script(kMigrations.at(next));
      connection.run_script(
          fmt::format("PRAGMA application_id = {}; PRAGMA user_version = {};", kApplicationId, next + 1)
              .c_str());
    });
  }
}

void put_message(Connection& connection, const core::MessageRecord& message) {
  connection.run(
      "INSERT INTO messages (client, sender, identifier, digest, type, status, partial, alert, received, "
      "body) "
      "VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
      message.client, message.sender, message.identifier, message.digest, static_cast<int>(message.type),
      static_cast<int>(message.status), int{message.partial}, message.alert, message.received,
      Blob{message.body ? std::string_view(*message.body) : std::string_view()});
}

void put_event(Connection& connection, const core::Event& event) {
  connection.run(
      "INSERT INTO events (time, type, alert, owner, client, peer, subject, detail, objects, remote, body) "
      "VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
      event.time, event.type, event.alert, event.owner, event.client, event.peer, event.subject, event.detail,
      fmt::to_string(fmt::join(event.objects, "\n")), event.remote,
      Blob{event.body ? std::string_view(*event.body).substr(0, kMaxEventBody) : std::string_view()});
}

void put_value(Connection& connection, const std::string& name, std::string_view value) {
  connection.run("INSERT OR REPLACE INTO facts VALUES (?, ?)", name, Blob{value});
}

}  // namespace

std::int64_t current_format() { return std::ssize(kMigrations); }

Store::Store(std::unique_ptr<Lock> lock, std::unique_ptr<Connection> connection)
    : lock_(std::move(lock)), connection_(std::move(connection)) {}

/// After a clean stop the one file holds everything. If this fails, the log still does.
Store::~Store() {
  if (connection_->has_written()) (void)guarded([&] { connection_->run("PRAGMA wal_checkpoint(TRUNCATE)"); });
}

Result<std::unique_ptr<Store>> Store::open(const std::filesystem::path& path) {
  try {
    auto lock = std::make_unique<Lock>(path);
    if (std::filesystem::exists(path)) {
      set_stale_log_aside(path);
      inspect(path, Depth::start);
    }
    auto connection = std::make_unique<Connection>(path, true);
    migrate(*connection);
    return std::unique_ptr<Store>(new Store(std::move(lock), std::move(connection)));
  } catch (const std::exception& error) {
    return fail("store_unavailable",
                fmt::format("cannot open the database {}: {}", path.string(), error.what()));
  }
}

Result<> Store::commit(std::span<const core::Write> writes) {
  auto outcome = guarded([&] {
    connection_->transaction([&] {
      for (const core::Write& write : writes) {
        for (const auto& alert : write.alerts) put(alert);
        for (const auto& message : write.messages) put_message(*connection_, message);
        for (const auto& event : write.events) put_event(*connection_, event);
        for (const auto& [key, last] : write.serials) {
          connection_->run("INSERT OR REPLACE INTO serials VALUES (?, ?, ?)", key.message_id,
                           key.serial_number, last);
        }
        if (write.ends_restore) connection_->run("DELETE FROM facts WHERE name = 'restored'");
        if (write.network) put_value(*connection_, "network", encode(*write.network));
      }
    });
  });
  if (!outcome) stored_intents_.clear();
  return outcome;
}

void Store::put(const core::AlertRecord& record) {
  const core::Alert& alert = *record.alert;
  auto& stored = stored_intents_[alert.id];
  if (stored.lock() != record.alert) {
    connection_->run(
        "INSERT INTO alerts VALUES (?, ?, ?, ?, ?, ?) ON CONFLICT DO UPDATE SET intent = excluded.intent",
        alert.id, alert.client, alert.sender, alert.identifier, alert.created, Blob{encode(alert)});
    stored = record.alert;
  }
  connection_->run(
      "INSERT INTO alert_progress VALUES (?, ?, ?, ?, ?) ON CONFLICT DO UPDATE "
      "SET state = excluded.state, finished = excluded.finished, changed = excluded.changed, "
      "progress = excluded.progress",
      alert.id, to_string(record.state), int{record.finished}, Now::from_clocks().wall,
      Blob{encode(record.progress)});
  if (record.finished) stored_intents_.erase(alert.id);
}

void Store::tidy() { connection_->checkpoint(kLogPages); }

Result<> Store::put_fact(const std::string& name, std::string_view value) {
  return guarded([&] { put_value(*connection_, name, value); });
}

Result<std::int64_t> Store::begin_blob(const std::string& name) {
  return guarded([&] {
    const auto current = connection_->integer("SELECT version FROM blobs WHERE name = ?", name);
    connection_->run("DELETE FROM blob_chunks WHERE name = ? AND version <> ?", name, current);
    return current + 1;
  });
}

Result<> Store::put_blob_chunk(const std::string& name, std::int64_t version, std::size_t position,
                               std::string_view data) {
  return guarded([&] {
    connection_->run("INSERT INTO blob_chunks VALUES (?, ?, ?, ?)", name, version,
                     static_cast<std::int64_t>(position), Blob{data});
  });
}

Result<> Store::finish_blob(const std::string& name, std::int64_t version) {
  return guarded([&] {
    connection_->transaction(
        [&] { connection_->run("INSERT OR REPLACE INTO blobs VALUES (?, ?)", name, version); });
  });
}

Result<bool> Store::trim_blob(const std::string& name) {
  return guarded([&] {
    const auto chunk = connection_->integer(
        "SELECT blob_chunks.rowid FROM blobs JOIN blob_chunks USING (name) "
        "WHERE name = ? AND blob_chunks.version < blobs.version LIMIT 1",
        name);
    if (chunk != 0) connection_->run("DELETE FROM blob_chunks WHERE rowid = ?", chunk);
    return chunk != 0;
  });
}

}  // namespace cbc::store
