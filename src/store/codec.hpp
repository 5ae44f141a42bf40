#pragma once

#include <string>
#include <string_view>

#include "cbc/core/records.hpp"

/// The core's records as blobs: a format number, then their fields in cereal's portable binary form.
/// Decoding throws on a blob that is damaged or of a later format.
namespace cbc::store {

using ProgressMap = std::map<std::uint32_t, core::Progress>;

std::string encode(const core::Alert& alert);
std::string encode(const ProgressMap& progress);
std::string encode(const core::NetworkRecord& network);

core::Alert decode_alert(std::string_view blob);
ProgressMap decode_progress(std::string_view blob);
core::NetworkRecord decode_network(std::string_view blob);

}  // namespace cbc::store
