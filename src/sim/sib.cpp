#include "cbc/sim/sib.hpp"

#include <algorithm>

namespace cbc::sim {

std::vector<Sib> cut_into_sibs(const Notification& notification, SibKind kind, std::size_t segment_octets) {
  if (kind == SibKind::etws_primary) return {{kind, notification.key, notification.warning_type}};
  ByteView rest = notification.content;
  const std::size_t size = std::max(segment_octets, (rest.size() + kMaxSegments - 1) / kMaxSegments);
  std::vector<Sib> sibs;
  while (!rest.empty()) {
    const ByteView part = rest.first(std::min(size, rest.size()));
    rest = rest.subspan(part.size());
    sibs.push_back({.kind = kind,
                    .key = notification.key,
                    .segment = static_cast<std::uint8_t>(sibs.size()),
                    .last = rest.empty(),
                    .dcs = sibs.empty() ? std::optional(notification.dcs) : std::nullopt,
                    .octets = Bytes(part.begin(), part.end())});
  }
  const Bytes& coordinates = notification.coordinates;
  for (std::size_t i = 0; kind == SibKind::cmas && !sibs.empty() && i < coordinates.size(); ++i)
    sibs[i * sibs.size() / coordinates.size()].coordinates.push_back(coordinates[i]);
  return sibs;
}

}  // namespace cbc::sim
