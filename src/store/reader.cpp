#include <fmt/core.h>

#include <list>

#include "cbc/base/text.hpp"
#include "cbc/store/store.hpp"
#include "codec.hpp"
#include "sqlite.hpp"

namespace cbc::store {
namespace {

constexpr std::string_view kSelectAlerts =
    "SELECT intent, progress, state, finished FROM alert_progress JOIN alerts USING (id) ";
constexpr std::string_view kSelectMessages =
    "SELECT client, sender, identifier, digest, type, status, partial, alert, received";

core::AlertRecord alert_of(const Query& row) {
  core::AlertRecord record{.alert = std::make_shared<const core::Alert>(decode_alert(row.bytes(0))),
                           .progress = decode_progress(row.bytes(1)),
                           .finished = row.integer(3) != 0};
  for (std::size_t index = 0; index < core::kAlertStateCount; ++index) {
    const auto state = static_cast<core::AlertState>(index);
    if (to_string(state) == row.bytes(2)) record.state = state;
  }
  return record;
}

core::MessageRecord message_of(const Query& row) {
  return {row.text(0),
          row.text(1),
          row.text(2),
          row.text(3),
          static_cast<plan::MessageType>(row.integer(4)),
          static_cast<plan::Status>(row.integer(5)),
          row.integer(6) != 0,
          row.text(7),
          row.time(8)};
}

/// A query with a condition for each filter that is set.
class Filtered {
 public:
  explicit Filtered(std::string sql) : sql_(std::move(sql)) {}

  void where(std::string_view condition, const std::optional<std::string>& value) {
    if (!value) return;
    sql_ += fmt::format(" AND {}", condition);
    values_.push_back(*value);
  }

  Query run(Connection& connection, std::string_view tail) const {
    Query query = connection.query(fmt::format("{} {}", sql_, tail));
    for (const std::string& value : values_) query.bind(value);
    return query;
  }

 private:
  std::string sql_;
  std::vector<std::string> values_;
};

/// The ids of the alerts that pass one filter, descending along its index. SQLite would follow one index and
/// test the other filters on each row, which reads all of history where a common value meets a rare one.
class IdWalk {
 public:
  IdWalk(Connection& connection, std::string_view source, std::string value)
      : connection_(connection),
        sql_(fmt::format("SELECT id FROM {} AND id <= ? ORDER BY id DESC", source)),
        value_(std::move(value)) {}

  std::string_view id() const { return id_; }

  /// These say whether an id is left.
  bool step() {
    if (!row_ || !row_->step()) return false;
    id_ = row_->bytes(0);
    return true;
  }
  bool descend_to(const std::string& most) {
    constexpr int kStepsPerSeek = 8;
    for (int steps = 0; row_ && steps < kStepsPerSeek; ++steps) {
      if (id_ <= most) return true;
      if (!step()) return false;
    }
    row_.reset();
    row_.emplace(connection_.query(sql_, value_, most));
    return step();
  }

 private:
  Connection& connection_;
  std::string sql_;
  std::string value_;
  std::optional<Query> row_;
  std::string_view id_;
};

}  // namespace

Reader::Reader(std::unique_ptr<Connection> connection) : connection_(std::move(connection)) {}
Reader::~Reader() = default;

Result<std::unique_ptr<Reader>> Reader::open(const std::filesystem::path& path) {
  return guarded(
      [&] { return std::unique_ptr<Reader>(new Reader(std::make_unique<Connection>(path, false))); });
}

Result<core::Snapshot> Reader::snapshot() {
  const auto network = fact("network");
  if (!network) return fail(network.error());
  return guarded([&] {
    core::Snapshot snapshot;
    snapshot.restored = connection_->integer("SELECT count(*) FROM facts WHERE name = 'restored'") > 0;
    if (*network) snapshot.network = decode_network(**network);
    for (Query row = connection_->query(fmt::format("{} WHERE finished = 0", kSelectAlerts)); row.step();)
      snapshot.alerts.push_back(alert_of(row));
    for (Query row = connection_->query("SELECT message_id, serial_number, last_on_air FROM serials");
         row.step();) {
      snapshot.serials.push_back(
          {{static_cast<std::uint16_t>(row.integer(0)), static_cast<std::uint16_t>(row.integer(1))},
           row.time(2)});
    }
    if (Query row = connection_->query("SELECT max(id) FROM alerts"); row.step())
      snapshot.last_alert_id = row.text(0);
    return snapshot;
  });
}

Result<std::optional<std::string>> Reader::fact(const std::string& name) {
  return guarded([&] {
    Query row = connection_->query("SELECT value FROM facts WHERE name = ?", name);
    return row.step() ? std::optional(row.text(0)) : std::nullopt;
  });
}

Result<std::optional<std::string>> Reader::blob(const std::string& name) {
  return guarded([&] {
    std::optional<std::string> value;
    Query row = connection_->query(
        "SELECT data FROM blobs JOIN blob_chunks USING (name, version) WHERE name = ? ORDER BY position",
        name);
    const auto size = connection_->integer(
        "SELECT sum(length(data)) FROM blobs JOIN blob_chunks USING (name, version) WHERE name = ?", name);
    while (row.step()) {
      if (!value) value.emplace().reserve(static_cast<std::size_t>(size));
      *value += row.bytes(0);
    }
    return value;
  });
}

Result<std::vector<core::MessageRecord>> Reader::messages_named(const std::string& identifier) {
  return guarded([&] {
    std::vector<core::MessageRecord> messages;
    Query row = connection_->query(
        fmt::format("{} FROM messages WHERE identifier = ? ORDER BY sequence", kSelectMessages), identifier);
    while (row.step()) messages.push_back(message_of(row));
    return messages;
  });
}

Result<std::vector<core::MessageRecord>> Reader::messages_of(const std::string& alert) {
  return guarded([&] {
    std::vector<core::MessageRecord> messages;
    Query row = connection_->query(
        fmt::format("{}, body FROM messages WHERE alert = ? AND digest <> '' ORDER BY sequence",
                    kSelectMessages),
        alert);
    while (row.step())
      messages.emplace_back(message_of(row)).body = std::make_shared<const std::string>(row.bytes(9));
    return messages;
  });
}

Result<MessageBody> Reader::message_body(const std::string& alert, std::optional<std::size_t> number) {
  return guarded([&] {
    std::vector<std::int64_t> chain;
    Query link = connection_->query(
        "SELECT sequence FROM messages WHERE alert = ? AND digest <> '' ORDER BY sequence", alert);
    while (link.step()) chain.push_back(link.integer(0));
    MessageBody found{.count = chain.size()};
    const std::size_t wanted = number.value_or(chain.size());
    if (wanted < 1 || wanted > chain.size()) return found;
    Query row = connection_->query("SELECT body FROM messages WHERE sequence = ?", chain[wanted - 1]);
    if (row.step()) found.body = row.bytes(0);
    return found;
  });
}

Result<std::optional<core::AlertRecord>> Reader::alert(const std::string& id) {
  return guarded([&] {
    Query row = connection_->query(fmt::format("{} WHERE id = ?", kSelectAlerts), id);
    return row.step() ? std::optional(alert_of(row)) : std::nullopt;
  });
}

Result<std::vector<std::string>> Reader::alert_ids(const AlertFilter& filter) {
  return guarded([&] {
    std::list<IdWalk> walks;
    const auto where = [&](std::string_view source, const std::optional<std::string>& value) {
      if (value) walks.emplace_back(*connection_, source, *value);
    };
    where("alerts WHERE id IN (SELECT alert FROM messages WHERE identifier = ?)", filter.identifier);
    where("alert_progress WHERE state = ?", filter.state);
    where("alerts WHERE sender = ?", filter.sender);
    where("alerts WHERE client = ?", filter.client);
    if (walks.empty()) where("alerts WHERE id > ?", "");

    // Each walk in turn catches up with the lowest id so far, until all stand on the same one.
    std::vector<std::string> ids;
    std::string id = filter.before.value_or("\xFF");
    for (std::size_t agreed = 0; ids.size() < filter.limit;) {
      IdWalk& walk = walks.front();
      walks.splice(walks.end(), walks, walks.begin());
      if (!walk.descend_to(id)) break;
      if (agreed == 0 && walk.id() == id && !walk.step()) break;
      agreed = walk.id() == id ? agreed + 1 : 1;
      id = walk.id();
      if (agreed < walks.size()) continue;
      ids.push_back(id);
      agreed = 0;
    }
    return ids;
  });
}

Result<std::vector<StoredEvent>> Reader::events(const EventFilter& filter) {
  return guarded([&] {
    Filtered select(
        "SELECT id, time, type, alert, owner, client, peer, subject, detail, objects, remote, length(body) "
        "FROM events WHERE 1");
    select.where("alert <> '' AND alert = ?", filter.alert);
    select.where("owner <> '' AND owner = ?", filter.owner);
    Query row = select.run(*connection_, fmt::format("AND id > ? AND id < ? ORDER BY id {} LIMIT ?",
                                                     filter.newest_first ? "DESC" : "ASC"));
    row.bind(filter.after);
    row.bind(filter.before);
    row.bind(static_cast<std::int64_t>(filter.limit));
    std::vector<StoredEvent> events;
    while (row.step()) {
      core::Event event{row.time(1), row.text(2), row.text(3), row.text(4),
                        row.text(5), row.text(6), row.text(7), row.text(8)};
      if (!row.bytes(9).empty()) {
        for (const std::string_view object : split(row.bytes(9), '\n')) event.objects.emplace_back(object);
      }
      event.remote = row.text(10);
      events.push_back({row.integer(0), std::move(event), row.integer(11) > 0});
    }
    return events;
  });
}

Result<std::optional<std::string>> Reader::event_body(std::int64_t id) {
  return guarded([&] {
    Query row = connection_->query("SELECT body FROM events WHERE id = ? AND length(body) > 0", id);
    return row.step() ? std::optional(row.text(0)) : std::nullopt;
  });
}

Result<std::int64_t> Reader::last_event_id() {
  return guarded(
      [&] { return connection_->integer("SELECT seq FROM sqlite_sequence WHERE name = 'events'"); });
}

}  // namespace cbc::store
