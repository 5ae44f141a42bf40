#pragma once

#include <string>
#include <vector>

#include "cbc/base/identity.hpp"
#include "cbc/base/time.hpp"
#include "cbc/base/warning.hpp"

namespace cbc::core {

struct PeerSettings {
  std::string name;
  /// The peer's own name where it is a pool of its own.
  std::string pool;
  /// The areas that it serves. "Every tracking area" is the range of all identities of its radio.
  std::vector<TrackingAreaRange> areas;
  std::size_t max_cells_per_request = 65535;
  bool operator==(const PeerSettings&) const = default;

  /// All its areas, and those of its pool, are of one radio.
  Radio radio() const { return areas.empty() ? Radio::lte : areas.front().first.radio(); }
};

/// Every area of one radio, in any PLMN.
constexpr TrackingAreaRange every_area(Radio radio) {
  return {{Plmn{0, 0, 2}, 0, radio}, {Plmn{999, 999, 3}, 0xFFFFFF, radio}};
}

struct Settings {
  GeographicalScope scope = GeographicalScope::plmn;
  bool indications = true;
  Millis response{2000};
  Millis indication{10000};
  Millis rewrite{60000};
  /// The first delay of a back-off.
  Millis retry{500};
  /// How long progress gathers before it is stored, so that it stays out of the way of new alerts.
  Millis save_delay{20};
  /// So many finished alerts wait in memory for late reports. Others are fetched from the store when one
  /// comes.
  std::size_t finished_in_memory = 256;
  /// Members of a pool are tried in this order. A pool serves the areas of all its members.
  std::vector<PeerSettings> peers;
};

}  // namespace cbc::core
