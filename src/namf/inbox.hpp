#pragma once

#include <list>
#include <map>

#include "cbc/h2/server.hpp"
#include "cbc/namf/link.hpp"
#include "channel.hpp"

namespace cbc::namf {

/// Tells the AMFs apart by a secret in each link's callback URI, which only that AMF has been told.
class Switchboard final : public Inbox {
 public:
  /// A link, as the server knows it.
  struct Recipient {
    const LinkOptions& options;
    Link::ReportHandler report;
    /// The callback URI has changed.
    std::function<void()> moved;
  };

  explicit Switchboard(io::Loop& loop) : loop_(loop) {}

  Result<> listen(const InboxOptions& options);
  std::uint16_t port() const override { return server_->port(); }
  Result<io::Task> prepare(const InboxOptions& options) override;

  /// Gives the secret.
  std::string add(Recipient recipient);
  void remove(const std::string& secret);
  std::string callback_uri(const std::string& secret) const;
  bool is_configured(const std::string& origin) const;
  /// Keeps the channel of a link that has ended, long enough for its last requests.
  void see_off(std::unique_ptr<Channel> channel);

 private:
  std::string url_for(const InboxOptions& options) const;
  const Recipient* find(const http::Request& head) const;
  std::optional<http::Response> screen(const http::Request& head);
  http::Response take(const http::Request& request);

  io::Loop& loop_;
  bool tls_ = false;
  std::string url_;
  /// By the digest of the secret, so that the time of a search tells nothing.
  std::map<std::string, Recipient> recipients_;
  Allowance complaints_;
  std::list<std::unique_ptr<Channel>> leaving_;
  io::Timer farewell_{loop_};
  std::unique_ptr<h2::Server> server_;
};

}  // namespace cbc::namf
