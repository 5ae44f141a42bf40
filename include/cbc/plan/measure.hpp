#pragma once

#include "cbc/cbs/measure.hpp"
#include "cbc/plan/settings.hpp"

namespace cbc::plan {

/// What planning would make of an `info` whose only text is this one, which must be UTF-8.
cbs::Measure measure_text(std::string_view text, std::string_view language, const Settings& settings);

}  // namespace cbc::plan
