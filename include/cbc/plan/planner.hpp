#pragma once

#include <span>
#include <string_view>

#include "cbc/geocodes/catalogue.hpp"
#include "cbc/plan/plan.hpp"
#include "cbc/plan/settings.hpp"

namespace cbc::cells {
class Database;
}

namespace cbc::plan {

/// What the client that posted a message may do.
struct Sender {
  bool nationwide = false;
  /// No geocode, nor the whole network, stands in for a polygon or circle.
  bool require_shapes = false;
  /// In DER. If there are any, one of them must have signed the message.
  std::span<const std::string> signing_certificates;
};

/// Reads a CAP document, given as the bytes that were posted, and plans it as at `now`. Pure, so any thread
/// may call it. `charset` is that of the Content-Type.
///
/// Fails only for what is no CAP, is past a limit or lacks a signature: `malformed_xml`, `invalid_cap`,
/// `too_large`, `forbidden`. Every other refusal is in `Plan::fault` or `Plan::fault_if_new`, beside all that
/// is needed to recognise a repeat.
Result<Plan> make_plan(std::string_view body, const Settings& settings, const Sender& sender,
                       const cells::Database& cells, WallTime now, const geocodes::Catalogue& catalogue = {},
                       std::string_view charset = {});

}  // namespace cbc::plan
