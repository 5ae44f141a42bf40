#pragma once

#include <deque>
#include <set>

#include "cbc/http/wire.hpp"
#include "parser.hpp"

namespace cbc::http {

class Session;

/// What the sessions of one server share.
struct Site {
  io::Loop& loop;
  ServerOptions options;
  Dispatcher dispatcher;
  std::set<std::shared_ptr<Session>> sessions;
  /// Those of `ServerTls`.
  std::string authorities;
  /// Counts connections and requests, to tell which came first.
  std::uint64_t turns = 0;
  SteadyTime next_warning;
};

/// One connection, which takes its requests one at a time.
class Session : public std::enable_shared_from_this<Session> {
 public:
  using Sent = std::function<void(bool)>;

  Session(std::shared_ptr<Site> site, std::shared_ptr<Wire> wire, std::string remote);

  /// Without room, its request is refused.
  void start(bool has_room);
  void close();
  /// Ends what the site's new settings no longer allow.
  void review();

  /// The client of its last accepted request.
  const std::string& owner() const { return owner_; }
  /// False while a client is owed an answer, or is reading a stream.
  bool may_be_shed() const;
  /// The least is shed first: the longest idle, then the oldest request.
  std::pair<bool, std::uint64_t> worth() const;

  void respond(const Response& response);
  void begin_stream(const Response& head);
  void write_chunk(std::string chunk, Sent sent);
  void end_stream();
  void retain(std::shared_ptr<void> writer);

 private:
  enum class Phase : std::uint8_t { idle, head, body, answering, streaming, draining, closed };
  struct Output {
    std::shared_ptr<const std::string> data;
    Sent sent;
  };

  void next_request(Millis patience);
  bool trust_is_stale() const;
  void read();
  void parse();
  bool judge_head();
  bool within_limit(std::uint64_t size);
  void await_body();
  void handle();
  void refuse(const Response& response);
  void refuse(int status, const Error& error);
  void drain();
  void write(std::string data, Sent sent = {});
  void write_first();

  std::shared_ptr<Site> site_;
  std::shared_ptr<Wire> wire_;
  std::string remote_;
  std::optional<Certificate> certificate_;
  /// What verified the certificate.
  std::string authorities_;
  std::string owner_;
  std::shared_ptr<Claim> claim_;
  bool has_room_ = true;
  std::uint64_t turn_ = 0;
  Phase phase_ = Phase::idle;
  io::Timer read_deadline_;
  io::Timer write_deadline_;
  bool reading_ = false;
  std::string input_;
  std::optional<Parser> parser_;
  Accept accept_;
  SteadyTime body_start_;
  bool keep_alive_ = false;
  std::deque<Output> output_;
  std::size_t written_ = 0;
  std::shared_ptr<void> writer_;
};

/// The application's way back to a session, which may be gone by then.
std::shared_ptr<Responder> make_responder(io::Loop& loop, std::weak_ptr<Session> session);

}  // namespace cbc::http
