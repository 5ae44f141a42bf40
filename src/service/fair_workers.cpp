#include "cbc/service/fair_workers.hpp"

#include <spdlog/spdlog.h>

#include <tuple>

#include "cbc/base/text.hpp"

namespace cbc::service {

FairWorkers::~FairWorkers() {
  const std::lock_guard lock(mutex_);
  stopping_ = true;
}

void FairWorkers::post(const std::string& client, bool urgent, io::Task task) {
  const std::lock_guard lock(mutex_);
  Lane& lane = lanes_[client];
  (urgent ? lane.urgent : lane.others).push_back(std::move(task));
  start_next();
}

std::size_t FairWorkers::waiting() {
  const std::lock_guard lock(mutex_);
  std::size_t count = 0;
  for (const auto& [client, lane] : lanes_) count += lane.urgent.size() + lane.others.size();
  return count;
}

void FairWorkers::start_next() {
  if (stopping_ || running_ == kThreads) return;
  Lane* next = nullptr;
  for (auto& [client, lane] : lanes_) {
    if (lane.running == kThreadsPerClient || (lane.urgent.empty() && lane.others.empty())) continue;
    if (next == nullptr || std::tie(lane.running, lane.last_turn) < std::tie(next->running, next->last_turn))
      next = &lane;
  }
  if (next == nullptr) return;
  ++running_;
  ++next->running;
  next->last_turn = ++turns_;
  auto& queue = next->urgent.empty() ? next->others : next->urgent;
  workers_.post([this, next, task = std::move(queue.front())] {
    try {
      task();
    } catch (const std::exception& fault) {
      // Such as a lack of memory. That request gets a 500, and the live alerts go on.
      spdlog::error("a message could not be planned: {}", quote(fault.what(), 400));
    }
    const std::lock_guard lock(mutex_);
    --running_;
    --next->running;
    start_next();
  });
  queue.pop_front();
}

}  // namespace cbc::service
