#include "cbc/cbs/identifier.hpp"

#include <array>

namespace cbc::cbs {
namespace {

struct Identifiers {
  std::uint16_t local;
  std::uint16_t additional;
};

/// The first identifiers of each level, in the order of `Level`.
constexpr std::array<Identifiers, kLevelCount> kIdentifiers{{
    {4370, 4383},  // presidential
    {4371, 4384},  // extreme
    {4373, 4386},  // severe
    {4379, 4392},  // amber
    {4380, 4393},  // monthly_test
    {4381, 4394},  // exercise
    {4382, 4395},  // operator
    {4396, 4397},  // public_safety
    {4398, 4399},  // state_local_test
    {6400, 6400},  // info
    {4352, 4352},  // etws_earthquake
    {4353, 4353},  // etws_tsunami
    {4354, 4354},  // etws_earthquake_tsunami
    {4355, 4355},  // etws_test
    {4356, 4356},  // etws_other
}};

std::uint16_t first_identifier(Level level, bool local_language) {
  const Identifiers& row = kIdentifiers.at(static_cast<std::size_t>(level));
  return local_language ? row.local : row.additional;
}

}  // namespace

Level level_of(Threat threat) { return threat.extreme && threat.immediate ? Level::extreme : Level::severe; }

std::uint16_t message_identifier(Level level, bool local_language, std::optional<Threat> threat) {
  if (!threat || level_of(*threat) != level) return first_identifier(level, local_language);
  // The eight threats have consecutive identifiers, from the gravest down.
  const int rank = (threat->extreme ? 0 : 4) + (threat->immediate ? 0 : 2) + (threat->observed ? 0 : 1);
  return static_cast<std::uint16_t>(first_identifier(Level::extreme, local_language) + rank);
}

std::optional<WarningType> warning_type(Level level) {
  if (!is_etws(level)) return std::nullopt;
  const int type = first_identifier(level, true) - first_identifier(Level::etws_earthquake, true);
  return WarningType{.type = static_cast<std::uint8_t>(type)};
}

}  // namespace cbc::cbs
