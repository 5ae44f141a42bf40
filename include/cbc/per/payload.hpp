#pragma once

#include <array>
#include <optional>

#include "cbc/base/bytes.hpp"
#include "cbc/base/result.hpp"
#include "cbc/base/time.hpp"
#include "cbc/base/warning.hpp"

/// A warning's content as the IEs of a Write-Replace hold it.
namespace cbc::per {

/// The longest repetition period of LTE and NR.
inline constexpr Seconds kMaxPeriod{131071};

/// Why no Write-Replace can carry this; nothing if one can.
std::optional<std::string> unwritable(const Payload* payload, Seconds period,
                                      Seconds max_period = kMaxPeriod);

/// TS 23.041 section 9.4.2.2.5.
Bytes content_of(const std::vector<Page>& pages);
/// TS 23.041 section 9.3.24.
std::array<std::uint8_t, 2> octets_of(WarningType warning);
WarningType warning_type_of(std::array<std::uint8_t, 2> octets);

/// Fills the fields that the requests of SBc-AP and NGAP share.
void put_payload(const Payload& payload, auto& request) {
  if (payload.warning_type) request.warning_type = octets_of(*payload.warning_type);
  request.concurrent = !payload.warning_type;
  if (!payload.pages.empty()) {
    request.dcs = payload.dcs;
    request.content = content_of(payload.pages);
  }
  request.coordinates = payload.coordinates;
}

}  // namespace cbc::per
