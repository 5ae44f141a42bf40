#pragma once

#include <filesystem>
#include <memory>
#include <span>

#include "cbc/core/records.hpp"

/// All SQL is behind these two classes. Each is one connection, for one thread at a time. Their failures have
/// the code `store_unavailable`, but for a commit that could not be taken back: that is `internal_error`.
namespace cbc::store {

class Connection;
class Lock;

/// One pass of retention, and how far it has got.
struct Sweep {
  /// A webhook: the fact that holds the last event it delivered, and whose events it gets if not everybody's.
  struct Follower {
    std::string fact;
    std::optional<std::string> owner;
  };

  WallTime now;
  Millis retention{};
  std::vector<Follower> followers;

  std::int64_t after_event = 0;
  bool done = false;
  /// How many were dropped.
  std::size_t alerts = 0;
  std::size_t events = 0;
};

/// The only connection that writes.
class Store {
 public:
  /// Creates the database or brings it up to date. It stays locked against other daemons until this is
  /// destroyed. One that is damaged or of a newer release is refused and left as it is.
  static Result<std::unique_ptr<Store>> open(const std::filesystem::path& path);
  ~Store();

  /// All of them or none, and on disk when this returns.
  Result<> commit(std::span<const core::Write> writes);
  /// Keeps the log short. To be called after each change, once nobody waits for that.
  void tidy();
  Result<> put_fact(const std::string& name, std::string_view value);
  /// Drops one small batch of what is past retention. Serials stay: their number is bounded, and their order
  /// of use says which to take next.
  Result<> prune(Sweep& sweep);

  /// A large value is written in three steps, each a short transaction. Until the last, readers see the old
  /// one.
  Result<std::int64_t> begin_blob(const std::string& name);
  Result<> put_blob_chunk(const std::string& name, std::int64_t version, std::size_t position,
                          std::string_view data);
  Result<> finish_blob(const std::string& name, std::int64_t version);
  /// Deletes one chunk of the value that was replaced, and says whether there was one.
  Result<bool> trim_blob(const std::string& name);

 private:
  Store(std::unique_ptr<Lock> lock, std::unique_ptr<Connection> connection);
  void put(const core::AlertRecord& record);

  std::unique_ptr<Lock> lock_;
  std::unique_ptr<Connection> connection_;
  /// The intents that are known to be stored, which need not be written again with each change of progress.
  std::map<std::string, std::weak_ptr<const core::Alert>> stored_intents_;
};

struct AlertFilter {
  std::optional<std::string> client;
  std::optional<std::string> state;
  std::optional<std::string> sender;
  /// Of any message of the chain.
  std::optional<std::string> identifier;
  /// Only ids below this one.
  std::optional<std::string> before;
  std::size_t limit = 100;
};

struct EventFilter {
  std::optional<std::string> alert;
  std::optional<std::string> owner;
  std::int64_t after = 0;
  std::int64_t before = INT64_MAX;
  bool newest_first = false;
  std::size_t limit = 100;
};

struct MessageBody {
  std::optional<std::string> body;
  /// Of the alert's messages.
  std::size_t count = 0;
};

/// Of a refused message, only so many octets are kept.
inline constexpr std::size_t kMaxEventBody = std::size_t{256} << 10;

struct StoredEvent {
  std::int64_t id = 0;
  /// Without its body.
  core::Event event;
  bool has_body = false;
};

/// Reads what has been committed, without waiting for the writer.
class Reader final : public core::History {
 public:
  static Result<std::unique_ptr<Reader>> open(const std::filesystem::path& path);
  ~Reader() override;

  Result<core::Snapshot> snapshot();
  Result<std::optional<std::string>> fact(const std::string& name);
  Result<std::optional<std::string>> blob(const std::string& name);

  Result<std::vector<core::MessageRecord>> messages_named(const std::string& identifier) override;
  Result<std::optional<core::AlertRecord>> alert(const std::string& id) override;
  /// Newest first.
  Result<std::vector<std::string>> alert_ids(const AlertFilter& filter);
  /// The messages that were taken for an alert, oldest first, with their bodies.
  Result<std::vector<core::MessageRecord>> messages_of(const std::string& alert);
  /// One of those, counted from 1, or else the latest.
  Result<MessageBody> message_body(const std::string& alert, std::optional<std::size_t> number);
  Result<std::vector<StoredEvent>> events(const EventFilter& filter);
  Result<std::optional<std::string>> event_body(std::int64_t id);
  Result<std::int64_t> last_event_id();

 private:
  explicit Reader(std::unique_ptr<Connection> connection);

  std::unique_ptr<Connection> connection_;
};

}  // namespace cbc::store
