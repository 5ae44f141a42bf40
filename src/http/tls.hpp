#pragma once

#include <openssl/ssl.h>

#include "cbc/http/wire.hpp"

namespace cbc::http {

/// Our certificate and its key.
Result<> use_identity(SSL_CTX* context, const TlsOptions& options);
bool offer_http_2(SSL_CTX* client);
bool agreed_on_http_2(const SSL* session);

/// After the handshake.
std::optional<Certificate> certificate_of_client(const SSL* session);

}  // namespace cbc::http
