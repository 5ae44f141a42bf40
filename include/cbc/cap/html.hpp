#pragma once

#include <string>
#include <string_view>

namespace cbc::cap {

/// Many feeds put escaped HTML into their texts. This drops its tags, turns those that end a line into LF,
/// and resolves its character references. What only resembles markup, such as `<60 km/h`, stays.
std::string without_html(std::string_view text);

}  // namespace cbc::cap
