#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace cbc::cap {

enum class Entities : std::uint8_t { xml, html };

/// If `text` starts with a character reference or a known entity, appends its character to `output` and
/// returns its length. Else returns 0.
std::size_t resolve_reference(std::string_view text, Entities known, std::string& output);

}  // namespace cbc::cap
