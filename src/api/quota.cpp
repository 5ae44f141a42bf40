#include "quota.hpp"

#include <fmt/core.h>

#include "authentication.hpp"

namespace cbc::api {
namespace {

/// A body this small is always taken, so that a client's uploads do not keep out its Cancel.
constexpr std::uint64_t kSmallBody = 65536;

}  // namespace

Quota::Quota(service::Service& service, Usages& usages, config::Client client, std::string remote)
    : service_(service), client_(std::move(client)), remote_(std::move(remote)) {
  auto& usage = usages[client_.name];
  if (!usage) usage = std::make_shared<Usage>();
  usage_ = usage;
  ++usage_->requests;
}

Quota::~Quota() {
  --usage_->requests;
  if (waits_) --usage_->waits;
  usage_->octets -= octets_;
}

tl::unexpected<Error> Quota::exceeded(std::size_t limit, std::string_view what, std::string_view key) const {
  return fail("rate_limited",
              fmt::format("client {} may have {} {} at a time (limits.{})", client_.name, limit, what, key));
}

Result<> Quota::check_requests() const {
  const std::size_t limit = service_.config().limits.requests_per_client;
  if (usage_->requests > limit) return exceeded(limit, "requests in progress", "requests_per_client");
  return {};
}

Result<> Quota::hold_wait() {
  const std::size_t limit = service_.config().limits.waits_per_client;
  if (usage_->waits >= limit) return exceeded(limit, "streams and waits", "waits_per_client");
  waits_ = true;
  ++usage_->waits;
  return {};
}

Result<> Quota::hold_body(std::uint64_t size) {
  if (size <= std::max(octets_, kSmallBody)) return {};
  const std::size_t limit = service_.config().limits.body_bytes_per_client;
  // One body alone has only the limit of its route.
  const std::uint64_t others = usage_->octets - octets_;
  if (others > 0 && others + size > limit)
    return exceeded(limit, "octets of bodies", "body_bytes_per_client");
  usage_->octets += size - octets_;
  octets_ = size;
  return {};
}

void Quota::on_refusal(const Error& error) {
  service_.centre().refusals().note(
      {.client = client_.name, .subject = error.code, .detail = error.detail, .remote = remote_});
}

const config::Client* Quota::client() const { return find_again(service_.config(), client_); }

}  // namespace cbc::api
