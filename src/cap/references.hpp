#pragma once

#include <optional>
#include <string_view>

#include "cbc/cap/message.hpp"

namespace cbc::cap {

/// Takes the next `sender,identifier,sent`, `sender,identifier` or bare identifier off the front of `text`.
/// CAP forbids spaces in names, but senders use them: in a full triple they may stand in the identifier, and
/// in a sender that is `own_sender`.
std::optional<Reference> take_reference(std::string_view& text, std::string_view own_sender);

}  // namespace cbc::cap
