#pragma once

#include <string>
#include <string_view>

namespace cbc::cap {

/// Adds to `text` the line break or space that the start or end of the HTML element `name` stands for.
void lay_out_tag(std::string_view name, bool end_tag, std::string& text);

}  // namespace cbc::cap
