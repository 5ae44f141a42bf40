#pragma once

#include "request.hpp"

namespace cbc::plan {

/// Fails with `unknown_level` or `below_threshold`.
Result<Level> choose_level(const cap::Info& info, cap::Status status, const Settings& settings);

std::uint16_t choose_identifier(const cap::Info& info, Level level, bool local_language,
                                const Profile& profile);

}  // namespace cbc::plan
