#include "cbc/io/loop.hpp"

#include <sys/syscall.h>
#include <unistd.h>

#include <boost/asio/executor_work_guard.hpp>
#include <boost/asio/io_context.hpp>
#include <boost/asio/post.hpp>
#include <boost/asio/signal_set.hpp>
#include <boost/asio/steady_timer.hpp>
#include <condition_variable>
#include <deque>
#include <mutex>
#include <thread>

namespace cbc::io {

namespace asio = boost::asio;

namespace {

/// A loop that has woken a worker polls for this long. A small job's result comes sooner than a core wakes.
constexpr std::chrono::microseconds kPolling{600};
thread_local std::chrono::steady_clock::time_point awake_until;

/// Neither needs a privilege, and a failure only costs time.
void set_own(Workers::Priority priority) {
  if (priority == Workers::Priority::low) {
    // On Linux this is the one thread's.
    std::ignore = nice(10);
    return;
  }
  // From Linux 6.12 on, a thread that wakes waits out a busy one's time slice unless its own is shorter.
  struct {
    std::uint32_t size, policy;
    std::uint64_t flags;
    std::int32_t nice;
    std::uint32_t priority;
    std::uint64_t runtime_ns, deadline_ns, period_ns;
  } attributes{};
  if (syscall(SYS_sched_getattr, 0, &attributes, sizeof attributes, 0) != 0 ||
      attributes.policy != SCHED_OTHER)
    return;
  attributes.runtime_ns = 500'000;
  syscall(SYS_sched_setattr, 0, &attributes, 0);
}

}  // namespace

struct Loop::State {
  /// Endless slices, such as those of a peer that floods, hold up the start of other work only so long.
  static constexpr Millis kLongestWait{10};
  /// Once slices have been waiting for this long without a break, they get as much time as all else takes.
  /// Otherwise new requests could outrun the reading of their answers.
  static constexpr Millis kBacklog{100};
  static constexpr Millis kLongestTurn{5};
  asio::io_context context{1};
  asio::executor_work_guard<asio::io_context::executor_type> guard{context.get_executor()};
  std::optional<asio::signal_set> signals;
  std::function<void(int)> signal_handler;

  std::deque<Task> slices;
  std::deque<Task> starts;
  std::chrono::steady_clock::time_point last_start;
  std::chrono::steady_clock::time_point last_without_slices;
  bool turn_owed = false;
  bool was_idle = false;

  /// One turn at a time is queued, and Asio looks at the sockets once in each round of its queue.
  void owe_turn() {
    if ((slices.empty() && starts.empty()) || std::exchange(turn_owed, true)) return;
    asio::post(context, [this, queued = std::chrono::steady_clock::now()] {
      const auto start = std::chrono::steady_clock::now();
      const auto share = std::min<std::chrono::nanoseconds>(start - queued, kLongestTurn);
      const auto end = start - last_without_slices > kBacklog ? start + share : start;
      do {
        if (const Task task = take_next()) task();
      } while (!slices.empty() && std::chrono::steady_clock::now() < end);
      if (slices.empty()) last_without_slices = start;
      turn_owed = false;
      owe_turn();
    });
  }

  Task take_next() {
    // A socket that has just become ready takes a round to post its slice.
    const bool is_free = std::exchange(was_idle, slices.empty()) && slices.empty();
    const auto now = std::chrono::steady_clock::now();
    const bool starting = !starts.empty() && (is_free || now - last_start > kLongestWait);
    if (starting) {
      last_start = now;
      was_idle = false;
    }
    auto& queue = starting ? starts : slices;
    if (queue.empty()) return {};
    Task task = std::move(queue.front());
    queue.pop_front();
    return task;
  }

  void await_signal() {
    signals->async_wait([this](boost::system::error_code error, int signal) {
      if (error) return;
      await_signal();
      signal_handler(signal);
    });
  }
};

Loop::Loop() : state_(std::make_unique<State>()) {}
Loop::~Loop() = default;

void Loop::run() {
  asio::io_context& context = state_->context;
  while (context.run_one() > 0) {
    while (std::chrono::steady_clock::now() < awake_until && !context.stopped()) {
      if (context.poll_one() == 0) sched_yield();
    }
  }
}

bool Loop::run_until(const std::function<bool()>& done, Millis limit) {
  const auto deadline = std::chrono::steady_clock::now() + limit;
  state_->context.restart();
  while (!done()) {
    if (state_->context.run_one_until(deadline) == 0) return done();
  }
  return true;
}

void Loop::stop() { state_->context.stop(); }

void Loop::post(Task task) { asio::post(state_->context, std::move(task)); }

void Loop::post_slice(Task task) {
  if (state_->slices.empty() && !state_->turn_owed)
    state_->last_without_slices = std::chrono::steady_clock::now();
  state_->slices.push_back(std::move(task));
  state_->owe_turn();
}

void Loop::post_when_free(Task task) {
  state_->starts.push_back(std::move(task));
  state_->owe_turn();
}

void Loop::on_signals(std::initializer_list<int> signals, std::function<void(int)> handler) {
  state_->signals.emplace(state_->context);
  for (const int signal : signals) state_->signals->add(signal);
  state_->signal_handler = std::move(handler);
  state_->await_signal();
}

asio::io_context& Loop::context() { return state_->context; }

struct Timer::State {
  explicit State(asio::io_context& context) : timer(context) {}

  asio::steady_timer timer;
  Task task;
  /// Asio cannot cancel a wait that has already fallen due, so each wait checks that it is the latest.
  std::uint64_t turn = 0;
};

Timer::Timer(Loop& loop) : state_(std::make_shared<State>(loop.context())) {}
Timer::~Timer() = default;

void Timer::after(Millis delay, Task task) {
  state_->task = std::move(task);
  state_->timer.expires_after(delay);
  state_->timer.async_wait([weak = std::weak_ptr(state_), turn = ++state_->turn](boost::system::error_code) {
    const auto state = weak.lock();
    if (state && state->turn == turn) std::exchange(state->task, nullptr)();
  });
}

void Timer::cancel() {
  ++state_->turn;
  state_->task = nullptr;
  state_->timer.cancel();
}

struct Workers::State {
  struct Sleeper {
    std::condition_variable alarm;
    bool called = false;
  };

  explicit State(std::size_t count) : sleepers(count) {}

  void work(Sleeper& self) {
    std::unique_lock lock(mutex);
    while (!tasks.empty() || !ending) {
      if (tasks.empty()) {
        idle.push_back(&self);
        self.alarm.wait(lock, [&] { return std::exchange(self.called, false) || ending; });
        continue;
      }
      Task task = std::move(tasks.front());
      tasks.pop_front();
      lock.unlock();
      std::exchange(task, nullptr)();
      lock.lock();
    }
  }

  std::mutex mutex;
  std::deque<Task> tasks;
  std::vector<Sleeper> sleepers;
  /// The last to fall idle is called first: its memory is still in the caches.
  std::vector<Sleeper*> idle;
  bool ending = false;
  std::vector<std::thread> threads;
};

Workers::Workers(std::size_t threads, Priority priority) : state_(std::make_unique<State>(threads)) {
  for (State::Sleeper& sleeper : state_->sleepers) {
    state_->threads.emplace_back([state = state_.get(), &sleeper, priority] {
      set_own(priority);
      state->work(sleeper);
    });
  }
}

Workers::~Workers() {
  {
    const std::scoped_lock lock(state_->mutex);
    state_->ending = true;
  }
  for (State::Sleeper& sleeper : state_->sleepers) sleeper.alarm.notify_one();
  for (std::thread& thread : state_->threads) thread.join();
}

void Workers::post(Task task) {
  std::unique_lock lock(state_->mutex);
  state_->tasks.push_back(std::move(task));
  if (state_->idle.empty()) return;
  State::Sleeper* sleeper = state_->idle.back();
  state_->idle.pop_back();
  sleeper->called = true;
  lock.unlock();
  sleeper->alarm.notify_one();
  awake_until = std::chrono::steady_clock::now() + kPolling;
}

}  // namespace cbc::io
