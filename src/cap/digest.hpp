#pragma once

#include <string>

#include "xml.hpp"

namespace cbc::cap {

/// See `Message::digest`. Digests are stored, so a change here turns repeats into conflicts.
std::string digest_of(const Element& alert);

}  // namespace cbc::cap
