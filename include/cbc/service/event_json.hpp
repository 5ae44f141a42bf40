#pragma once

#include <string>

#include "cbc/store/store.hpp"

namespace cbc::service {

/// One line of JSON: the same in a list, a stream and a webhook.
std::string to_json_text(const store::StoredEvent& stored);

}  // namespace cbc::service
