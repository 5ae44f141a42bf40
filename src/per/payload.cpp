#include "cbc/per/payload.hpp"

#include <fmt/core.h>

namespace cbc::per {

std::optional<std::string> unwritable(const Payload* payload, Seconds period, Seconds max_period) {
  constexpr std::size_t kMaxPages = 15;
  if (payload == nullptr || (payload->pages.empty() && !payload->warning_type))
    return "the write has neither pages nor a warning type";
  if (payload->pages.size() > kMaxPages)
    return fmt::format("{} pages are more than {}", payload->pages.size(), kMaxPages);
  if (period < Seconds{0} || period > max_period)
    return fmt::format("a period of {} s is outside 0..{}", period.count(), max_period.count());
  return std::nullopt;
}

Bytes content_of(const std::vector<Page>& pages) {
  Bytes content{static_cast<std::uint8_t>(pages.size())};
  for (const auto& page : pages) {
    content.insert(content.end(), page.octets.begin(), page.octets.end());
    content.push_back(page.length);
  }
  return content;
}

std::array<std::uint8_t, 2> octets_of(WarningType warning) {
  return {static_cast<std::uint8_t>(warning.type << 1 | (warning.user_alert ? 1 : 0)),
          static_cast<std::uint8_t>(warning.popup ? 0x80 : 0)};
}

WarningType warning_type_of(std::array<std::uint8_t, 2> octets) {
  return {static_cast<std::uint8_t>(octets[0] >> 1), (octets[0] & 1) != 0, (octets[1] & 0x80) != 0};
}

}  // namespace cbc::per
