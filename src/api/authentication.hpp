#pragma once

#include "cbc/config/config.hpp"

namespace cbc::api {

/// The client that a request is from. Fails with `unauthenticated`, and a detail that holds no secret.
Result<const config::Client*> authenticate(const config::Config& config, const http::Request& head);

/// What `config` says of a client that was authenticated earlier. Null unless its role and its credentials
/// are still the same.
const config::Client* find_again(const config::Config& config, const config::Client& earlier);

}  // namespace cbc::api
