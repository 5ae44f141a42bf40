#pragma once

#include <deque>

#include "cbc/core/signals.hpp"
#include "cbc/io/loop.hpp"

namespace cbc::sbcap {

/// Nothing passes a message that SCTP has begun. So the links of a loop begin their long requests one after
/// the other: each is through soon, and an ETWS write can still pass the writes that wait.
class Turns {
 public:
  using Sender = std::function<void(const core::Request&)>;

  Turns(io::Loop& loop, Sender sender) : loop_(loop), sender_(std::make_shared<Sender>(std::move(sender))) {}

  void send(const core::Request& request);
  void clear() { waiting_.clear(); }

 private:
  void release(bool has_turn);

  io::Loop& loop_;
  /// Also tells a turn whether this still exists.
  std::shared_ptr<Sender> sender_;
  std::deque<core::Request> waiting_;
  bool awaits_turn_ = false;
};

}  // namespace cbc::sbcap
