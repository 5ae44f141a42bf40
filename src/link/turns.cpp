#include "cbc/link/turns.hpp"

#include <algorithm>
#include <set>
#include <utility>

#include "cbc/link/unsent.hpp"

namespace cbc::link {
namespace {

bool is_long(const core::Request& request) { return request.cells.size() >= 4096; }
bool is_stop(const core::Request& request) { return request.procedure == core::Procedure::stop; }

/// An ETWS write replaces the writes before it, so those that it passes would have been written again.
bool may_pass(const core::Request& later, const core::Request& earlier) {
  if (later.key == earlier.key || later.stop_all || earlier.stop_all) return false;
  if (writes_etws(earlier)) return is_stop(later) && !is_long(later);
  return writes_etws(later) || !is_long(later) || (is_stop(later) && !is_stop(earlier));
}

}  // namespace

void Turns::send(core::Request request) {
  if (waiting_.empty() && !is_long(request)) return (*sender_)(std::move(request));
  if (covers(request)) return;
  octets_ += octets_of(request);
  const auto place = place_for(request);
  waiting_.insert(place, std::move(request));
  release(false);
}

void Turns::clear() {
  waiting_.clear();
  octets_ = 0;
}

bool Turns::covers(const core::Request& request) const {
  const auto last = std::find_if(waiting_.rbegin(), waiting_.rend(), [&](const core::Request& other) {
    return is_same_request(other, request) || undoes(other, request);
  });
  return last != waiting_.rend() && is_same_request(*last, request);
}

std::deque<core::Request>::iterator Turns::place_for(const core::Request& request) {
  std::set<MessageKey> stopped;
  auto place = waiting_.end();
  for (; place != waiting_.begin() && may_pass(request, *std::prev(place)); --place) {
    const core::Request& earlier = *std::prev(place);
    if (is_stop(request) || writes_etws(request)) continue;
    if (is_stop(earlier)) {
      stopped.insert(earlier.key);
    } else if (stopped.contains(earlier.key)) {
      // It may be the text that this write replaces, which handsets must not get last.
      break;
    }
  }
  return place;
}

void Turns::release(bool has_turn) {
  while (!waiting_.empty() && (!is_long(waiting_.front()) || std::exchange(has_turn, false))) {
    core::Request request = std::move(waiting_.front());
    waiting_.pop_front();
    octets_ -= octets_of(request);
    (*sender_)(std::move(request));
  }
  if (waiting_.empty() || std::exchange(awaits_turn_, true)) return;
  loop_.post_when_free([this, alive = std::weak_ptr(sender_)] {
    if (alive.expired()) return;
    awaits_turn_ = false;
    release(true);
  });
}

}  // namespace cbc::link
