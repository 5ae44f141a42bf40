#include "cbc/io/loop.hpp"

#include <boost/asio/executor_work_guard.hpp>
#include <boost/asio/io_context.hpp>
#include <boost/asio/post.hpp>
#include <boost/asio/signal_set.hpp>
#include <boost/asio/steady_timer.hpp>
#include <boost/asio/thread_pool.hpp>

namespace cbc::io {

namespace asio = boost::asio;

struct Loop::State {
  asio::io_context context{1};
  asio::executor_work_guard<asio::io_context::executor_type> guard{context.get_executor()};
  std::optional<asio::signal_set> signals;
  std::function<void(int)> signal_handler;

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

void Loop::run() { state_->context.run(); }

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
  explicit State(std::size_t threads) : pool(threads) {}
  asio::thread_pool pool;
};

Workers::Workers(std::size_t threads) : state_(std::make_unique<State>(threads)) {}
Workers::~Workers() { state_->pool.join(); }

void Workers::post(Task task) { asio::post(state_->pool, std::move(task)); }

}  // namespace cbc::io
