#pragma once

#include "cbc/cbs/content.hpp"
#include "request.hpp"

namespace cbc::plan {

/// The first text in the profile's order that says something. Fails with `no_text`.
Result<std::string> choose_text(const cap::Info& info, const Profile& profile, std::vector<Notice>& notices);

cbs::ContentOptions content_options(const Settings& settings);

}  // namespace cbc::plan
