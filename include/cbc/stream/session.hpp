#pragma once

#include <functional>
#include <list>
#include <map>
#include <memory>
#include <utility>
#include <vector>

#include "cbc/stream/dialect.hpp"

namespace cbc::stream {

struct Reading;

/// Turns the core's requests into the messages of one connection to a BSC or an RNC, and their answers into
/// one Response and one Indication for each request. It does no I/O and reads no clock.
class Session {
 public:
  struct Options {
    std::shared_ptr<const Dialect> dialect;
    /// Set if the network has only one, which is then meant where a BSC names none.
    std::optional<Plmn> plmn;
    /// A command counts as lost once it is older than this, and a later one has been answered.
    Millis patience{2000};
  };
  struct QueryResult {
    std::uint64_t ticket = 0;
    Result<std::vector<link::CellAnswer>> cells;
  };
  struct Output {
    std::vector<Bytes> messages;
    /// For the connection on which the last message came, and safe to leave out.
    Bytes reply;
    std::vector<core::Report> reports;
    std::vector<QueryResult> results;
  };

  explicit Session(Options options);
  ~Session();

  /// A stop and a write of the next update number become one Write-Replace in the cells that they share.
  void send(std::vector<core::Request> requests, SteadyTime now);
  void query(std::uint64_t ticket, const link::Query& query, SteadyTime now);
  /// Nobody waits for that query any more.
  void abandon(std::uint64_t ticket);
  void receive(ByteView message, SteadyTime now);
  /// The connection has ended, and no answer will come.
  void forget();

  /// What the calls since the last one have led to.
  Output take() { return std::exchange(output_, {}); }

 private:
  struct Job;
  using JobPtr = std::shared_ptr<Job>;
  /// A command that waits for its answer.
  struct Open {
    Command command;
    JobPtr job;
    /// The stop that a replacement also stands for.
    JobPtr stop;
    SteadyTime sent_at;
    /// It follows a write that another message stood in the way of.
    bool evicts = false;
  };

  // session.cpp
  JobPtr begin(core::Request request, SteadyTime now);
  void issue(const JobPtr& job, Part part, const std::vector<CellId>& cells, SteadyTime now);
  void issue(Open open, SteadyTime now);
  void replace(const JobPtr& stop, const JobPtr& write, SteadyTime now);
  void drop(const std::function<bool(const Open&)>& is_lost);

  // answers.cpp
  void take_answer(Answer answer, SteadyTime now);
  void take_stray(const Answer& answer);
  void doubt(const Answer& answer);
  void follow_replacement(const Open& open, const Answer& answer, bool certain, SteadyTime now);
  void evict(const Open& open, const Reading& reading, SteadyTime now);
  void finish(const JobPtr& job);
  void take_restart(const Restarted& restarted);
  void take_failure(const Broken& broken);
  Place completed(Place place) const;

  Options options_;
  Dialect::Traits traits_;
  /// Oldest first.
  std::list<Open> open_;
  std::map<Operation, bool> names_channel_;
  Output output_;
};

}  // namespace cbc::stream
