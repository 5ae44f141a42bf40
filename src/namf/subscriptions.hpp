#pragma once

#include <array>

#include "cbc/namf/bodies.hpp"
#include "cbc/namf/link.hpp"
#include "channel.hpp"

namespace cbc::namf {

/// Keeps an AMF's two subscriptions standing (TS 29.518 5.2.2.4.2). Each new one is made before the old one
/// is deleted, so that no report falls between them.
class Subscriptions {
 public:
  struct Events {
    std::function<std::string()> callback_uri;
    /// LinkUp, once the first attempt on a channel has ended in whatever way; ReportGap; ProtocolError.
    Link::ReportHandler report;
  };

  Subscriptions(io::Loop& loop, const LinkOptions& options, Events events);

  /// Replaces both, on a new channel or on the same one.
  void renew(Channel& channel);
  /// The AMF lacks one, or has one that leads nowhere.
  void repair();
  /// The channel is about to go.
  void pause();
  /// Deletes them for good. `done` runs once the AMF has answered, or at once if there are none. The channel
  /// may outlive this.
  void end(Channel& channel, const io::Task& done);

 private:
  struct Slot {
    InformationClass kind{};
    bool due = true;
    Channel::CallId call = 0;
    /// The last one that timed out, whose answer may yet name a subscription.
    Channel::CallId late = 0;
    std::optional<http::Url> location;
  };

  void attempt();
  void on_answer(Slot& slot, const Result<http::Response>& outcome);
  Result<> judge(const http::Response& response) const;
  void keep_place(Slot& slot, const Result<http::Response>& outcome);
  std::optional<http::Url> place_of(const http::Response& response) const;
  void conclude();
  void delete_replaced(bool were_trusted);
  void open_gap();

  const LinkOptions& options_;
  Events events_;
  Channel* channel_ = nullptr;
  std::array<Slot, 2> slots_{{{InformationClass::pws_bcal}, {InformationClass::pws_rf}}};
  std::vector<http::Url> replaced_;
  std::vector<Channel::CallId> deletions_;
  /// What the attempt under way tells the AMF. Empty between attempts.
  std::string uri_;
  std::string fault_;
  /// A new connection has opened since the attempt began, and may lead to an AMF that has restarted.
  bool outdated_ = false;
  bool up_ = false;
  bool in_gap_ = false;
  bool ended_ = false;
  /// Repairs that have followed the one before within `kCalm`.
  unsigned relapses_ = 0;
  Millis delay_{0};
  std::optional<SteadyTime> last_repair_;
  io::Timer timer_;
};

}  // namespace cbc::namf
