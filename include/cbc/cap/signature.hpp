#pragma once

#include <span>
#include <string>

#include "cbc/cap/reader.hpp"

namespace cbc::cap {

/// The DER of the one certificate in `pem`. Fails with `invalid_certificate`, also for a weak key.
Result<std::string> read_certificate(std::string_view pem);

/// As `read`, for an alert with an enveloped XML signature by the key of one of `certificates` (DER). The
/// message is read from the octets that were signed. Fails also with `forbidden`.
Result<Message> read_signed(std::string_view bytes, std::span<const std::string> certificates,
                            const Limits& limits = {}, std::string_view charset = {});

}  // namespace cbc::cap
