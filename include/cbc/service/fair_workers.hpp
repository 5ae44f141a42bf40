#pragma once

#include <map>
#include <mutex>
#include <string>

#include "cbc/io/loop.hpp"

namespace cbc::service {

/// Threads that clients share. None has more than two at a time, and the next free one goes to the client
/// that has the fewest, or else has waited longest. So one client's backlog is its own.
class FairWorkers {
 public:
  /// Waits only for the tasks that have begun.
  ~FairWorkers();

  /// A task goes before the client's less urgent ones.
  void post(const std::string& client, unsigned urgency, io::Task task);

  /// The tasks that have not begun.
  std::size_t waiting();

 private:
  static constexpr std::size_t kThreads = 8;
  static constexpr std::size_t kThreadsPerClient = 2;

  struct Lane {
    /// By urgency, and then in the order of their coming.
    std::multimap<unsigned, io::Task, std::greater<>> tasks;
    std::size_t running = 0;
    std::uint64_t last_turn = 0;
  };

  /// The mutex must be held.
  void start_next();

  std::mutex mutex_;
  std::map<std::string, Lane> lanes_;
  std::size_t running_ = 0;
  std::uint64_t turns_ = 0;
  bool stopping_ = false;
  io::Workers workers_{kThreads};
};

}  // namespace cbc::service
