#include "authentication.hpp"

#include <fmt/core.h>
#include <openssl/crypto.h>

#include <algorithm>

#include "cbc/base/bytes.hpp"
#include "cbc/base/text.hpp"

namespace cbc::api {
namespace {

using config::Client;

constexpr std::string_view kNoToken = "the request has no header \"Authorization: Bearer TOKEN\"";

tl::unexpected<Error> refuse(std::string_view detail) { return fail("unauthenticated", std::string(detail)); }

std::string describe(const http::Certificate& certificate) {
  return fmt::format("the certificate {} with SHA-256 {}", quote(certificate.subject, 200),
                     certificate.sha256);
}

bool needs_certificate(const Client& client) {
  return !client.certificate_sha256.empty() || !client.certificate_subject.empty();
}

bool is_named_by(const Client& client, const http::Certificate& certificate) {
  return needs_certificate(client) &&
         (client.certificate_sha256.empty() || client.certificate_sha256 == certificate.sha256) &&
         (client.certificate_subject.empty() || client.certificate_subject == certificate.subject);
}

Result<const Client*> by_token(const config::Config& config, const http::Request& head,
                               std::string_view header) {
  constexpr std::string_view kScheme = "bearer ";
  if (!equals_ignoring_case(header.substr(0, kScheme.size()), kScheme)) return refuse(kNoToken);
  const std::string digest = sha256_hex(trim(header.substr(kScheme.size())));
  const Client* found = nullptr;
  // Every client is compared in full, so the time tells nothing.
  for (const Client& client : config.clients) {
    if (client.token_sha256.size() == digest.size() &&
        CRYPTO_memcmp(client.token_sha256.data(), digest.data(), digest.size()) == 0)
      found = &client;
  }
  if (found == nullptr) return refuse("the bearer token is that of no configured client");
  if (!needs_certificate(*found)) return found;
  if (!head.certificate) return refuse("this token counts only with its client's certificate");
  if (!is_named_by(*found, *head.certificate))
    return refuse(describe(*head.certificate) + " is not that of this token's client");
  return found;
}

Result<const Client*> by_certificate(const config::Config& config, const http::Request& head,
                                     const http::Certificate& certificate) {
  const Client* found = nullptr;
  for (const Client& client : config.clients) {
    // A fingerprint says more than a subject.
    if (is_named_by(client, certificate) && (found == nullptr || !client.certificate_sha256.empty()))
      found = &client;
  }
  if (found == nullptr)
    return refuse(fmt::format("{}, and {} names no client", kNoToken, describe(certificate)));
  if (!found->token_sha256.empty()) return refuse(fmt::format("{}, which this client needs too", kNoToken));
  // A browser shows its certificate also for a request that another site's page makes.
  const auto origin = head.header("origin");
  if (origin && *origin != fmt::format("https://{}", head.header("host").value_or("")))
    return refuse(fmt::format("a certificate alone does not count for a page of {}", quote(*origin)));
  return found;
}

}  // namespace

Result<const Client*> authenticate(const config::Config& config, const http::Request& head) {
  if (head.certificate && !head.certificate->fault.empty())
    return refuse(fmt::format("{} is not trusted: {}", describe(*head.certificate), head.certificate->fault));
  if (const auto header = head.header("authorization")) return by_token(config, head, trim(*header));
  if (head.certificate) return by_certificate(config, head, *head.certificate);
  return refuse(kNoToken);
}

const Client* find_again(const config::Config& config, const Client& earlier) {
  const auto now = std::ranges::find_if(config.clients, [&](const Client& client) {
    return client.name == earlier.name && client.role == earlier.role &&
           client.token_sha256 == earlier.token_sha256 &&
           client.certificate_sha256 == earlier.certificate_sha256 &&
           client.certificate_subject == earlier.certificate_subject;
  });
  return now == config.clients.end() ? nullptr : &*now;
}

}  // namespace cbc::api
