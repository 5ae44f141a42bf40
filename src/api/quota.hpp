#pragma once

#include <atomic>
#include <map>

#include "cbc/service/service.hpp"

namespace cbc::api {

/// What one client's requests hold at this moment. A request's last reference may be dropped on any thread.
struct Usage {
  std::atomic<std::size_t> requests;
  std::atomic<std::size_t> waits;
  std::atomic<std::uint64_t> octets;
};

using Usages = std::map<std::string, std::shared_ptr<Usage>>;

/// One request's share of its client's limits, for as long as the connection or the handler has it.
class Quota final : public http::Claim {
 public:
  Quota(service::Service& service, Usages& usages, config::Client client, std::string remote);
  ~Quota() override;

  /// These fail with `rate_limited`.
  Result<> check_requests() const;
  Result<> hold_wait();
  Result<> hold_body(std::uint64_t size) override;

  bool is_valid() const override { return client() != nullptr; }
  void on_refusal(const Error& error) override;
  /// By the settings that are in force now. Null if they no longer admit it.
  const config::Client* client() const;

 private:
  tl::unexpected<Error> exceeded(std::size_t limit, std::string_view what, std::string_view key) const;

  service::Service& service_;
  config::Client client_;
  std::string remote_;
  std::shared_ptr<Usage> usage_;
  bool waits_ = false;
  std::uint64_t octets_ = 0;
};

}  // namespace cbc::api
