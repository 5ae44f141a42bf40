#pragma once

#include "cbc/http/client.hpp"
#include "cbc/service/centre.hpp"

namespace cbc::service {

/// The fact that holds how far a client's webhook has got.
inline std::string fact_of(const std::string& client) { return "webhook:" + client; }

/// Posts one client's events to its URL, one at a time and in order. The audit trail is its queue: all it
/// holds is the id of the last event that the receiver took.
class Webhook {
 public:
  /// `position` is the id of the last event that is not owed.
  Webhook(io::Loop& loop, Centre& centre, config::Client client, http::Client http, Millis first_delay,
          std::int64_t position);
  ~Webhook();

  /// An event that is on its way to the old URL is sent again.
  void reconfigure(config::Client client, http::Client http);
  void save();

 private:
  void send_next();
  void on_delivered(std::int64_t id);
  void retry(std::string_view cause);
  void save_soon();

  Centre& centre_;
  config::Client client_;
  config::Webhook settings_;
  http::Client http_;
  Millis first_delay_;
  Millis delay_;
  std::uint64_t failures_ = 0;
  std::int64_t position_ = 0;
  bool save_owed_ = false;
  io::Timer send_timer_;
  io::Timer save_timer_;
  std::shared_ptr<io::Task> wake_;
  std::shared_ptr<http::Exchange> exchange_;
};

/// The webhooks of all clients.
class Webhooks {
 public:
  Webhooks(io::Loop& loop, Centre& centre) : loop_(loop), centre_(centre) {}

  /// Does all that can fail, and gives the task that puts these clients' webhooks in force.
  Result<io::Task> prepare(const config::Config& config);

 private:
  void start(const config::Client& client, const http::Client& http, Millis first_delay,
             std::optional<std::int64_t> position, std::int64_t present);
  void forget(const std::string& client);

  io::Loop& loop_;
  Centre& centre_;
  std::map<std::string, std::unique_ptr<Webhook>> running_;
};

}  // namespace cbc::service
