#pragma once

#include <list>
#include <map>

#include "cbc/base/allowance.hpp"
#include "cbc/h2/client.hpp"

namespace cbc::namf {

/// Scheme, host and port, in a form that can be compared.
std::string origin_of(const http::Url& url);
/// A path below an apiRoot.
http::Url below(http::Url root, std::string_view path);

/// The way to one AMF, from a connection's start to its loss. It outlasts a GOAWAY, follows redirects
/// (TS 29.500 6.10.9), and sends again what the AMF says it has not processed. No handler runs within a call.
class Channel {
 public:
  using CallId = std::uint64_t;
  /// A redirect that is not followed is the response. `not_processed` is the one error that says what became
  /// of the request.
  using Done = std::function<void(Result<http::Response>)>;

  struct Events {
    /// For each connection to the AMF itself.
    std::function<void()> opened;
    /// It must destroy the channel.
    std::function<void(std::string reason)> lost;
    std::function<bool(const std::string& origin)> is_configured;
  };

  Channel(h2::Client client, http::Url home, h2::ConnectionOptions options, Events events);

  /// The request's target is that of `url`.
  CallId call(http::Url url, h2::ClientRequest request, Done done);
  void cancel(CallId id);
  /// It may still be answered, but is not sent again.
  void let_lapse(CallId id);
  bool is_unsent(CallId id) const;
  std::size_t queued() const;
  /// Where a Location leads from `base`, if requests may go there.
  std::optional<http::Url> resolve(const http::Url& base, std::string_view location) const;
  /// Cancels all calls. No event follows, and no connection is renewed.
  void detach();

 private:
  struct Line {
    std::string origin;
    std::unique_ptr<h2::Connection> connection;
    bool opened = false;
    bool replaced = false;
  };

  struct Call {
    http::Url url;
    h2::ClientRequest request;
    Done done;
    Line* line = nullptr;
    h2::Connection::RequestId stream = 0;
    int repeats = 0;
    bool lapsed = false;
  };

  Line& line_to(const http::Url& url);
  void transmit(CallId id, Call& call);
  void on_done(CallId id, Result<http::Response> outcome);
  void on_going_away(Line& line);
  void on_closed(Line& line, const Error& error);
  void remove(Line& line);

  h2::Client client_;
  http::Url home_;
  h2::ConnectionOptions options_;
  Events events_;
  std::list<Line> lines_;
  std::map<CallId, Call> calls_;
  CallId last_id_ = 0;
  Allowance renewals_;
};

}  // namespace cbc::namf
