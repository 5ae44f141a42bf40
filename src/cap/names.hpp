#pragma once

#include <array>
#include <string_view>

/// The values of CAP's enumerations, each in the order of its enum.
namespace cbc::cap {

using Names = std::array<std::string_view, 5>;

inline constexpr Names kStatusNames{"Actual", "Exercise", "System", "Test", "Draft"};
inline constexpr Names kTypeNames{"Alert", "Update", "Cancel", "Ack", "Error"};
inline constexpr Names kSeverityNames{"Extreme", "Severe", "Moderate", "Minor", "Unknown"};
inline constexpr Names kUrgencyNames{"Immediate", "Expected", "Future", "Past", "Unknown"};
inline constexpr Names kCertaintyNames{"Observed", "Likely", "Possible", "Unlikely", "Unknown"};

}  // namespace cbc::cap
