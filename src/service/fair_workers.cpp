#include "cbc/service/fair_workers.hpp"

#include <spdlog/spdlog.h>

#include <tuple>

#include "cbc/base/text.hpp"

namespace cbc::service {

FairWorkers::~FairWorkers() {
  const std::lock_guard lock(mutex_);
  stopping_ = true;
}

void FairWorkers::post(const std::string& client, unsigned urgency, io::Task task) {
  const std::lock_guard lock(mutex_);
  lanes_[client].tasks.emplace(urgency, std::move(task));
  start_next();
}

std::size_t FairWorkers::waiting() {
  const std::lock_guard lock(mutex_);
  std::size_t count = 0;
  for (const auto& [client, lane] : lanes_) count += lane.tasks.size();
  return count;
}

void FairWorkers::start_next() {
  if (stopping_ || running_ == kThreads) return;
  Lane* next = nullptr;
  for (auto& [client, lane] : lanes_) {
    if (lane.running == kThreadsPerClient || lane.tasks.empty()) continue;
    if (next == nullptr || std::tie(lane.running, lane.last_turn) < std::tie(next->running, next->last_turn))
      next = &lane;
  }
  if (next == nullptr) return;
  ++running_;
  ++next->running;
  next->last_turn = ++turns_;
  auto first = next->tasks.extract(next->tasks.begin());
  workers_.post([this, next, task = std::move(first.mapped())] {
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
}

}  // namespace cbc::service
