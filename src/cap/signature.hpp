#pragma once

#include <span>

#include "xml.hpp"

namespace cbc::cap {

/// The canonical form of `alert`, as one of its signatures covers it. Fails with `forbidden` or `too_large`.
Result<std::string> signed_octets(const Document& document, const Element& alert,
                                  std::span<const std::string> certificates);

}  // namespace cbc::cap
