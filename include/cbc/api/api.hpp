#pragma once

#include "cbc/http/server.hpp"

namespace cbc::service {
class Service;
}

namespace cbc::api {

/// The routes of proto/openapi.yaml, with their authentication and roles.
http::Dispatcher make_dispatcher(service::Service& service);

}  // namespace cbc::api
