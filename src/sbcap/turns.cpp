#include "turns.hpp"

#include <utility>

namespace cbc::sbcap {
namespace {

bool is_long(const core::Request& request) { return request.cells.size() >= 4096; }

/// The writes that it passes would have been replaced by it, and then be written again.
bool may_pass(const core::Request& later, const core::Request& earlier) {
  return later.payload && later.payload->warning_type && earlier.payload && !earlier.payload->warning_type;
}

}  // namespace

void Turns::send(const core::Request& request) {
  if (waiting_.empty() && !is_long(request)) return (*sender_)(request);
  auto place = waiting_.end();
  while (place != waiting_.begin() && may_pass(request, *std::prev(place))) --place;
  waiting_.insert(place, request);
  release(false);
}

void Turns::release(bool has_turn) {
  while (!waiting_.empty() && (!is_long(waiting_.front()) || std::exchange(has_turn, false))) {
    const core::Request request = std::move(waiting_.front());
    waiting_.pop_front();
    (*sender_)(request);
  }
  if (waiting_.empty() || std::exchange(awaits_turn_, true)) return;
  loop_.post_when_free([this, alive = std::weak_ptr(sender_)] {
    if (alive.expired()) return;
    awaits_turn_ = false;
    release(true);
  });
}

}  // namespace cbc::sbcap
