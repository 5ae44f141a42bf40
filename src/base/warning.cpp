#include "cbc/base/warning.hpp"

#include "cbc/base/text.hpp"

namespace cbc {
namespace {

constexpr std::array<std::string_view, kLevelCount> kLevelNames{"presidential",
                                                                "extreme",
                                                                "severe",
                                                                "amber",
                                                                "monthly_test",
                                                                "exercise",
                                                                "operator",
                                                                "public_safety",
                                                                "state_local_test",
                                                                "info",
                                                                "etws_earthquake",
                                                                "etws_tsunami",
                                                                "etws_earthquake_tsunami",
                                                                "etws_test",
                                                                "etws_other"};

}  // namespace

std::string_view to_string(Level level) { return kLevelNames.at(static_cast<std::size_t>(level)); }

std::optional<Level> parse_level(std::string_view name) {
  for (std::size_t i = 0; i < kLevelNames.size(); ++i) {
    if (equals_ignoring_case(name, kLevelNames[i])) return static_cast<Level>(i);
  }
  return std::nullopt;
}

}  // namespace cbc
