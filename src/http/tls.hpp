#pragma once

#include <openssl/ssl.h>

#include "cbc/http/server.hpp"

namespace cbc::http {

/// A server's certificate, its key and the authorities of its clients.
struct ServerTls {
  static Result<ServerTls> load(const TlsOptions& options);

  std::shared_ptr<SSL_CTX> context;
  /// Differs where the authorities do.
  std::string authorities;
};

/// After the handshake.
std::optional<Certificate> certificate_of_client(const SSL* session);

}  // namespace cbc::http
