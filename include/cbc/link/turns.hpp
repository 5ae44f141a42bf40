#pragma once

#include <deque>

#include "cbc/core/signals.hpp"
#include "cbc/io/loop.hpp"

namespace cbc::link {

/// Nothing passes a message that SCTP has begun. So the links of a loop begin their long requests one after
/// the other: each is through soon, and ETWS writes, stops and short requests can still pass those that wait,
/// where the order does not matter.
class Turns {
 public:
  using Sender = std::function<void(core::Request)>;

  Turns(io::Loop& loop, Sender sender) : loop_(loop), sender_(std::make_shared<Sender>(std::move(sender))) {}

  /// A retry of a request that waits adds nothing.
  void send(core::Request request);
  void clear();
  /// The memory that the waiting requests take.
  std::size_t octets() const { return octets_; }

 private:
  bool covers(const core::Request& request) const;
  std::deque<core::Request>::iterator place_for(const core::Request& request);
  void release(bool has_turn);

  io::Loop& loop_;
  /// Also tells a turn whether this still exists.
  std::shared_ptr<Sender> sender_;
  std::deque<core::Request> waiting_;
  std::size_t octets_ = 0;
  bool awaits_turn_ = false;
};

}  // namespace cbc::link
