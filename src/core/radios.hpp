#pragma once

#include "cbc/core/signals.hpp"

/// All that the core knows of the radios: their words, and that one's peers do not speak for another.
namespace cbc::core {

/// What a base station of that radio is called.
std::string_view node_word(Radio radio);

/// The first cell, node or area in the report that is not of `radio`.
std::optional<std::string> foreign_identity(const Report& report, Radio radio);

}  // namespace cbc::core
