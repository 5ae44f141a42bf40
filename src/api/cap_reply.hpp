#pragma once

#include <variant>

#include "cbc/http/server.hpp"
#include "cbc/service/service.hpp"

namespace cbc::api {

using Verdict = std::variant<http::Accept, http::Response>;

/// Where `Accept` prefers CAP to JSON, turns whatever answers the request into a CAP Ack or Error.
Verdict answer_in_cap(service::Service& service, const http::Request& head, Verdict verdict);

}  // namespace cbc::api
