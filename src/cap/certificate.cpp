#include <openssl/err.h>
#include <openssl/pem.h>

#include <memory>

#include "cbc/cap/signature.hpp"

namespace cbc::cap {
namespace {

using Certificate = std::unique_ptr<X509, decltype(&X509_free)>;

Certificate next_certificate(BIO* input) {
  const auto no_password = [](char*, int, int, void*) { return 0; };
  Certificate certificate(PEM_read_bio_X509(input, nullptr, no_password, nullptr), X509_free);
  ERR_clear_error();
  return certificate;
}

bool is_strong(const EVP_PKEY* key) {
  if (key == nullptr) return false;
  const int kind = EVP_PKEY_get_base_id(key);
  const int bits = EVP_PKEY_get_bits(key);
  return (kind == EVP_PKEY_RSA && bits >= 2048) || (kind == EVP_PKEY_EC && bits >= 256);
}

tl::unexpected<Error> invalid(std::string detail) { return fail("invalid_certificate", std::move(detail)); }

}  // namespace

Result<std::string> read_certificate(std::string_view pem) {
  const std::unique_ptr<BIO, decltype(&BIO_free)> input(
      BIO_new_mem_buf(pem.data(), static_cast<int>(pem.size())), BIO_free);
  const Certificate certificate = input ? next_certificate(input.get()) : Certificate(nullptr, X509_free);
  if (!certificate) return invalid("expected a certificate in PEM");
  // Every key that is listed may sign alerts, which is never meant for the authorities of a chain.
  if (next_certificate(input.get()))
    return invalid("expected the signer's certificate alone, without a chain");
  if (!is_strong(X509_get0_pubkey(certificate.get())))
    return invalid("expected an RSA key of at least 2048 bits, or an EC key of at least 256");
  const int size = i2d_X509(certificate.get(), nullptr);
  if (size <= 0) return invalid("the certificate cannot be encoded");
  std::string der(size, '\0');
  auto* output = reinterpret_cast<unsigned char*>(der.data());
  i2d_X509(certificate.get(), &output);
  return der;
}

}  // namespace cbc::cap
