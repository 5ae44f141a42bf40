#include "cbc/cap/message.hpp"

#include "cbc/base/text.hpp"
#include "names.hpp"

namespace cbc::cap {

std::string_view to_string(Status status) { return kStatusNames.at(static_cast<std::size_t>(status)); }
std::string_view to_string(MessageType type) { return kTypeNames.at(static_cast<std::size_t>(type)); }
std::string_view to_string(Severity severity) {
  return kSeverityNames.at(static_cast<std::size_t>(severity));
}
std::string_view to_string(Urgency urgency) { return kUrgencyNames.at(static_cast<std::size_t>(urgency)); }
std::string_view to_string(Certainty certainty) {
  return kCertaintyNames.at(static_cast<std::size_t>(certainty));
}

std::vector<std::string_view> values_of(const NamedValues& values, std::string_view name) {
  std::vector<std::string_view> found;
  for (const NamedValue& entry : values) {
    if (!entry.value.empty() && equals_ignoring_case(entry.name, name)) found.emplace_back(entry.value);
  }
  return found;
}

}  // namespace cbc::cap
