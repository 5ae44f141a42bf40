#pragma once

#include <string>
#include <vector>

namespace cbc::alarms {

/// On one line, as valid UTF-8, in at most `limit` octets; it ends in `...` if it was cut.
std::string printable(std::string_view text, std::size_t limit);

/// As many whole objects as fit in `limit` octets: `a, b ... and 7 more`.
std::string list_objects(const std::vector<std::string>& objects, std::size_t limit);

}  // namespace cbc::alarms
