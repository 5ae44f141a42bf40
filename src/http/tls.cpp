#include "tls.hpp"

#include <fmt/core.h>
#include <openssl/err.h>

#include <algorithm>
#include <array>
#include <fstream>
#include <sstream>

#include "cbc/base/bytes.hpp"

namespace cbc::http {
namespace {

/// For TLS 1.2: forward secrecy and authenticated encryption, which are all that TLS 1.3 has.
constexpr const char* kCiphers = "ECDHE+AESGCM:ECDHE+CHACHA20";
constexpr std::array<std::uint8_t, 3> kAlpnHttp2{2, 'h', '2'};

tl::unexpected<Error> unusable(std::string_view what, const std::filesystem::path& file) {
  const char* reason = ERR_reason_error_string(ERR_get_error());
  ERR_clear_error();
  if (!std::ifstream(file)) reason = "it cannot be read";
  return fail("bad_tls", fmt::format("cannot use the TLS {} {}: {}", what, file.string(),
                                     reason != nullptr ? reason : "it holds none"));
}

Result<> ask_for_certificates(ServerTls& tls, const std::filesystem::path& file) {
  SSL_CTX* context = tls.context.get();
  if (SSL_CTX_load_verify_file(context, file.c_str()) != 1) return unusable("client CA", file);
  STACK_OF(X509_NAME)* names = SSL_load_client_CA_file(file.c_str());
  if (names == nullptr) return unusable("client CA", file);
  SSL_CTX_set_client_CA_list(context, names);
  // An issuing CA may stand alone, so that its root's other branches are not trusted.
  X509_VERIFY_PARAM_set_flags(SSL_CTX_get0_param(context), X509_V_FLAG_PARTIAL_CHAIN);
  // The handshake goes on, and the verdict goes with each request: that refusal has a reason and a record.
  SSL_CTX_set_verify(context, SSL_VERIFY_PEER, [](int, X509_STORE_CTX*) { return 1; });
  // A resumed session would not have its certificate verified again.
  SSL_CTX_set_session_cache_mode(context, SSL_SESS_CACHE_OFF);
  SSL_CTX_set_options(context, SSL_OP_NO_TICKET);
  SSL_CTX_set_num_tickets(context, 0);
  std::ostringstream content;
  content << std::ifstream(file).rdbuf();
  tls.authorities = sha256_hex(content.view());
  return {};
}

std::string subject_of(const X509* certificate) {
  const std::unique_ptr<BIO, decltype(&BIO_free)> text(BIO_new(BIO_s_mem()), BIO_free);
  if (!text || X509_NAME_print_ex(text.get(), X509_get_subject_name(certificate), 0, XN_FLAG_RFC2253) <= 0)
    return {};
  std::string subject(BIO_ctrl_pending(text.get()), '\0');
  BIO_read(text.get(), subject.data(), static_cast<int>(subject.size()));
  return subject;
}

int select_http_2(SSL*, const unsigned char** chosen, unsigned char* size, const unsigned char* offer,
                  unsigned offer_size, void*) {
  // OpenSSL has checked that the lengths add up.
  for (unsigned at = 0; at < offer_size; at += offer[at] + 1U) {
    if (!std::ranges::equal(ByteView(offer + at, offer[at] + 1U), kAlpnHttp2)) continue;
    *chosen = offer + at + 1;
    *size = offer[at];
    return SSL_TLSEXT_ERR_OK;
  }
  return SSL_TLSEXT_ERR_ALERT_FATAL;
}

}  // namespace

Result<> use_identity(SSL_CTX* context, const TlsOptions& options) {
  ERR_clear_error();
  // An encrypted key must fail, and not ask at the terminal.
  SSL_CTX_set_default_passwd_cb(context, [](char*, int, int, void*) { return 0; });
  if (SSL_CTX_use_certificate_chain_file(context, options.certificate.c_str()) != 1)
    return unusable("certificate", options.certificate);
  if (SSL_CTX_use_PrivateKey_file(context, options.key.c_str(), SSL_FILETYPE_PEM) != 1)
    return unusable("key", options.key);
  if (SSL_CTX_check_private_key(context) != 1)
    return fail("bad_tls", fmt::format("the TLS key {} is not the certificate's", options.key.string()));
  return {};
}

bool offer_http_2(SSL_CTX* client) {
  // RFC 9113 9.2
  SSL_CTX_set_options(client, SSL_OP_NO_RENEGOTIATION | SSL_OP_NO_COMPRESSION);
  return SSL_CTX_set_cipher_list(client, kCiphers) == 1 &&
         SSL_CTX_set_alpn_protos(client, kAlpnHttp2.data(), kAlpnHttp2.size()) == 0;
}

bool agreed_on_http_2(const SSL* session) {
  const unsigned char* name = nullptr;
  unsigned size = 0;
  SSL_get0_alpn_selected(session, &name, &size);
  return std::ranges::equal(ByteView(name, size), ByteView(kAlpnHttp2).subspan(1));
}

Result<ServerTls> ServerTls::load(const TlsOptions& options, Version version) {
  ERR_clear_error();
  ServerTls tls{{SSL_CTX_new(TLS_server_method()), SSL_CTX_free}};
  SSL_CTX* context = tls.context.get();
  if (context == nullptr || SSL_CTX_set_min_proto_version(context, TLS1_2_VERSION) != 1 ||
      SSL_CTX_set_cipher_list(context, kCiphers) != 1)
    return fail("bad_tls", "OpenSSL offers no TLS 1.2 with ECDHE");
  SSL_CTX_set_options(context, SSL_OP_NO_RENEGOTIATION | SSL_OP_NO_COMPRESSION);
  if (const auto used = use_identity(context, options); !used) return fail(used.error());
  if (version == Version::http_2) SSL_CTX_set_alpn_select_cb(context, select_http_2, nullptr);
  if (!options.client_ca) return tls;
  return ask_for_certificates(tls, *options.client_ca).map([&] { return tls; });
}

Result<> check_tls(const TlsOptions& options) {
  return ServerTls::load(options).map([](const ServerTls&) {});
}

std::optional<Certificate> certificate_of_client(const SSL* session) {
  const X509* shown = SSL_get0_peer_certificate(session);
  if (shown == nullptr) return std::nullopt;
  std::array<std::uint8_t, EVP_MAX_MD_SIZE> digest{};
  unsigned size = 0;
  X509_digest(shown, EVP_sha256(), digest.data(), &size);
  const auto verdict = SSL_get_verify_result(session);
  return Certificate{to_hex({digest.data(), size}), subject_of(shown),
                     verdict == X509_V_OK ? "" : X509_verify_cert_error_string(verdict)};
}

}  // namespace cbc::http
