#pragma once

#include "xml.hpp"

namespace cbc::cap {

/// The root if it is a CAP alert, or the one alert inside an Atom or EDXL-DE root.
Result<const Element*> find_alert(const Document& document);

/// Whether an element inside an alert is CAP's own, and no signature or other extension. Those without a
/// namespace count: writers that put a prefix on the root tend to forget it further down.
bool is_cap_content(const Element& element);

}  // namespace cbc::cap
