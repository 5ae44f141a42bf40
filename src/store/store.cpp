#include "cbc/store/store.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <unistd.h>

#include <array>

#include "codec.hpp"
#include "sqlite.hpp"

namespace cbc::store {
namespace {

constexpr std::array kMigrations{
#include "migrations.inc"
};
/// "CBCD"
constexpr std::int64_t kApplicationId = 0x43424344;

void migrate(Connection& connection) {
  const auto version = connection.integer("PRAGMA user_version");
  const auto owner = connection.integer("PRAGMA application_id");
  const bool blank =
      owner == 0 && version == 0 && connection.integer("SELECT count(*) FROM sqlite_schema") == 0;
  if (!blank && (owner != kApplicationId || version < 1))
    throw std::runtime_error("it is the database of another program");
  if (version > std::ssize(kMigrations)) {
    throw std::runtime_error(fmt::format("it has format {} of a newer release, and this one reads up to {}",
                                         version, kMigrations.size()));
  }
  connection.run_script("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON;");
  for (auto next = static_cast<std::size_t>(version); next < kMigrations.size(); ++next) {
    connection.transaction([&] {
      connection.run_script(kMigrations.at(next));
      connection.run_script(
          fmt::format("PRAGMA application_id = {}; PRAGMA user_version = {};", kApplicationId, next + 1)
              .c_str());
    });
  }
}

/// A file of its own, since closing any descriptor of the database would drop SQLite's locks on it.
Result<int> lock(const std::filesystem::path& path) {
  std::error_code ignored;
  const std::string name = std::filesystem::weakly_canonical(path, ignored).string() + ".lock";
  const int descriptor = ::open(name.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0600);
  if (descriptor < 0)
    return fail("store_unavailable",
                fmt::format("cannot create {}: {}", name, std::generic_category().message(errno)));
  if (flock(descriptor, LOCK_EX | LOCK_NB) == 0) return descriptor;
  close(descriptor);
  return fail("store_unavailable", fmt::format("{} is in use by another cbcd", path.string()));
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

Store::Store(std::unique_ptr<Connection> connection, int lock)
    : connection_(std::move(connection)), lock_(lock) {}

Store::~Store() {
  connection_.reset();
  close(lock_);
}

Result<std::unique_ptr<Store>> Store::open(const std::filesystem::path& path) {
  const auto locked = lock(path);
  if (!locked) return fail(locked.error());
  try {
    auto connection = std::make_unique<Connection>(path, true);
    migrate(*connection);
    return std::unique_ptr<Store>(new Store(std::move(connection), *locked));
  } catch (const std::exception& error) {
    close(*locked);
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
      "INSERT INTO alert_progress VALUES (?, ?, ?, ?) ON CONFLICT DO UPDATE "
      "SET state = excluded.state, finished = excluded.finished, progress = excluded.progress",
      alert.id, to_string(record.state), int{record.finished}, Blob{encode(record.progress)});
  if (record.finished) stored_intents_.erase(alert.id);
}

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
    connection_->transaction([&] {
      connection_->run("INSERT OR REPLACE INTO blobs VALUES (?, ?)", name, version);
      connection_->run("DELETE FROM blob_chunks WHERE name = ? AND version <> ?", name, version);
    });
  });
}

}  // namespace cbc::store
