#pragma once

#include "cbc/http/client.hpp"
#include "cbc/service/centre.hpp"

namespace cbc::service {

/// Posts one client's events to its URL, one at a time and in order. The audit trail is its queue: all it
/// holds is the id of the last event that the receiver took.
class Webhook {
 public:
  /// Gives null for a client without a webhook.
  static Result<std::unique_ptr<Webhook>> start(io::Loop& loop, Centre& centre, const config::Client& client,
                                                Millis first_delay);
  ~Webhook();

 private:
  Webhook(io::Loop& loop, Centre& centre, config::Client client, http::Client http, Millis first_delay);

  void send_next();
  void on_delivered(std::int64_t id);
  void retry(std::string_view cause);
  void save_soon();
  void save();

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

}  // namespace cbc::service
