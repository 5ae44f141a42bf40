#pragma once

#include <algorithm>
#include <map>

#include "cbc/sim/peer.hpp"

namespace cbc::sim {

/// Decides when a peer carries a request out and when its answers leave, as its `Answering` says. Call
/// `take_due` after each message for the peer, and at `next_wake`.
template <class Request, class Answer>
class AnsweringPeer : public Peer {
 public:
  using Peer::Peer;

  std::vector<Answer> take_due(SteadyTime now) {
    while (!late_.empty() && late_.begin()->first <= now)
      catch_up(late_.extract(late_.begin()).mapped(), now);
    std::vector<Answer> due;
    while (!queue_.empty() && queue_.begin()->first <= now)
      due.push_back(std::move(queue_.extract(queue_.begin()).mapped()));
    return due;
  }

  std::optional<SteadyTime> next_wake() const final {
    if (queue_.empty() && late_.empty()) return std::nullopt;
    return std::min(queue_.empty() ? SteadyTime::max() : queue_.begin()->first,
                    late_.empty() ? SteadyTime::max() : late_.begin()->first);
  }

  void release(SteadyTime now) final {
    for (auto& [answers, how] : held_) queue_all(std::move(answers), now, how);
    held_.clear();
    for (const Late& late : stalled_) catch_up(late, now);
    stalled_.clear();
    end_waiting_mode();
  }

  std::size_t held() const final { return held_.size() + stalled_.size(); }

 protected:
  /// The response to a request that it takes, before any node has heard of it.
  virtual Answer accept(ConnectionId from, const Request& request) const = 0;
  /// For the modes `refuse` and `error`.
  virtual Answer refuse(ConnectionId from, const Request& request, const Answering& how) const = 0;
  /// Gives the indications.
  virtual std::vector<Answer> carry_out(ConnectionId from, const Request& request, SteadyTime now) = 0;

  void handle(ConnectionId from, const Request& request, core::Procedure procedure, SteadyTime now) {
    using enum Answering::Mode;
    const Answering how = next_answering(procedure);
    switch (how.mode) {
      case normal:
        return queue_all(answer(from, request, now), now, how);
      case delay:
        return queue_all(answer(from, request, now), now + how.delay, how);
      case hold:
        return held_.push_back({answer(from, request, now), how});
      case drop:
        carry_out(from, request, now);
        return;
      case ignore:
        return;
      case Answering::Mode::refuse:
      case error:
        return queue(this->refuse(from, request, how), now, how);
      case stall:
        return postpone({from, request, how}, now);
      case lag:
        queue(accept(from, request), now, how);
        return postpone({from, request, how}, now);
      case drop_response:
        return queue_indications(carry_out(from, request, now), now, how);
    }
  }

  void queue(Answer one, SteadyTime at, const Answering& how = {}) {
    for (std::size_t copy = 0; copy < how.repeats; ++copy, at += how.repeat_interval) queue_.emplace(at, one);
    queue_.emplace(at, std::move(one));
  }

 private:
  struct Answers {
    Answer response;
    std::vector<Answer> indications;
  };
  struct Held {
    Answers answers;
    Answering how;
  };
  /// A request that is yet to be carried out.
  struct Late {
    ConnectionId from = 0;
    Request request;
    Answering how;
  };

  Answers answer(ConnectionId from, const Request& request, SteadyTime now) {
    return {accept(from, request), carry_out(from, request, now)};
  }

  void postpone(Late late, SteadyTime now) {
    if (late.how.delay == Millis(0)) return stalled_.push_back(std::move(late));
    const SteadyTime at = now + late.how.delay;
    late_.emplace(at, std::move(late));
  }

  void catch_up(const Late& late, SteadyTime now) {
    if (late.how.mode != Answering::Mode::lag) queue(accept(late.from, late.request), now, late.how);
    queue_indications(carry_out(late.from, late.request, now), now, late.how);
  }

  void queue_all(Answers answers, SteadyTime at, const Answering& how) {
    queue(std::move(answers.response), at, how);
    queue_indications(std::move(answers.indications), at, how);
  }

  void queue_indications(std::vector<Answer> indications, SteadyTime at, const Answering& how) {
    for (Answer& one : indications) queue(std::move(one), at + settings().traits.indication_delay, how);
  }

  std::multimap<SteadyTime, Answer> queue_;
  std::vector<Held> held_;
  std::multimap<SteadyTime, Late> late_;
  std::vector<Late> stalled_;
};

}  // namespace cbc::sim
