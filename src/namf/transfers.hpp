#pragma once

#include <list>

#include "cbc/namf/link.hpp"
#include "channel.hpp"

namespace cbc::namf {

/// The core's requests on one channel. The core takes them to be carried out in order, which HTTP/2 streams
/// are not, so each waits for the answers to those that it must not overtake.
class Transfers {
 public:
  /// Neither may call or destroy this.
  struct Events {
    Link::ReportHandler report;
    std::function<void()> subscription_missing;
  };

  Transfers(io::Loop& loop, Channel& channel, const LinkOptions& options, Events events);

  void add(core::Request request);
  /// The memory that the waiting requests take.
  std::size_t octets() const { return octets_; }

 private:
  /// What decides a request's place.
  struct Outline {
    explicit Outline(core::Request given);
    bool meets(const Outline& other) const;
    bool must_follow(const Outline& earlier) const;

    /// The keys of its lowest and highest cell. A request that has no company never needs them.
    std::pair<std::uint64_t, std::uint64_t> range() const;

    /// Without its lists.
    core::Request request;
    core::Request whole;
    mutable std::optional<std::pair<std::uint64_t, std::uint64_t>> known_range;
  };

  struct Entry {
    Outline outline;
    Channel::CallId call = 0;
    SteadyTime begun;
    SteadyTime deadline;
  };
  using Entries = std::list<Entry>;

  bool covers(const Outline& outline) const;
  bool must_wait(Entries::const_iterator entry) const;
  void advance();
  void begin(Entries::iterator entry);
  void on_done(Channel::CallId call, const Result<http::Response>& outcome);
  void expire();
  void abandon_oldest();

  Channel& channel_;
  const LinkOptions& options_;
  Events events_;
  Entries waiting_;
  /// Begun and unanswered, within their time and past it.
  Entries open_;
  Entries overdue_;
  std::size_t octets_ = 0;
  std::size_t waiting_etws_ = 0;
  io::Timer timer_;
};

}  // namespace cbc::namf
