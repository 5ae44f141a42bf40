#include <fmt/core.h>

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
    while (row.step()) (value ? *value : value.emplace()) += row.bytes(0);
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
    Filtered select("SELECT id FROM alerts JOIN alert_progress USING (id) WHERE 1");
    select.where("client = ?", filter.client);
    select.where("state = ?", filter.state);
    select.where("sender = ?", filter.sender);
    select.where("id IN (SELECT alert FROM messages WHERE identifier = ?)", filter.identifier);
    select.where("id < ?", filter.before);
    Query row = select.run(*connection_, "ORDER BY id DESC LIMIT ?");
    row.bind(static_cast<std::int64_t>(filter.limit));
    std::vector<std::string> ids;
    while (row.step()) ids.push_back(row.text(0));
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
