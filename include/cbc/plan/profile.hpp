#pragma once

#include "cbc/config/reader.hpp"
#include "cbc/plan/settings.hpp"

/// Profiles as TOML files, which docs/profiles.md describes.
namespace cbc::plan {

/// The settings of the shipped profile or the file that `name` names. `local_languages` holds only those that
/// the profile adds.
Settings read_profile(const config::Value& name);
Settings default_settings();

/// Reads the keys that both a profile and `[cap]` have.
void read_overridable(Settings& settings, config::Table& table);

}  // namespace cbc::plan
