#pragma once

#include <functional>
#include <initializer_list>
#include <memory>

#include "cbc/base/time.hpp"

namespace boost::asio {
class io_context;
}

/// Asio behind small classes, so that only the files that touch sockets pay for compiling it.
namespace cbc::io {

using Task = std::function<void()>;

class Loop {
 public:
  Loop();
  ~Loop();

  /// Runs tasks on the calling thread until `stop`.
  void run();
  /// Runs tasks until `done` holds, and says whether it did before `limit` passed.
  bool run_until(const std::function<bool()>& done, Millis limit);
  /// These two may be called from any thread.
  void stop();
  void post(Task task);
  /// For a slice of long work. Slices run in order, and share the loop's time evenly with all else.
  void post_slice(Task task);
  /// For the start of long work. These run in order, each once no slice waits, or else within milliseconds.
  void post_when_free(Task task);
  /// Calls `handler` on the loop for each of these signals. May be called once.
  void on_signals(std::initializer_list<int> signals, std::function<void(int)> handler);

  boost::asio::io_context& context();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

/// A one-shot timer. Once cancelled, set again or destroyed, it never runs the earlier task.
class Timer {
 public:
  explicit Timer(Loop& loop);
  ~Timer();
  Timer(const Timer&) = delete;
  Timer& operator=(const Timer&) = delete;

  void after(Millis delay, Task task);
  void cancel();

 private:
  struct State;
  std::shared_ptr<State> state_;
};

/// Threads for work that must not hold up the loop. With one thread, tasks run in order.
class Workers {
 public:
  /// `low` is for work that no warning waits for.
  enum class Priority : std::uint8_t { normal, low };

  explicit Workers(std::size_t threads, Priority priority = Priority::normal);
  /// Finishes the tasks that were posted.
  ~Workers();

  void post(Task task);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace cbc::io
