#pragma once

#include <optional>
#include <vector>

#include "cbc/base/result.hpp"
#include "cbc/core/signals.hpp"
#include "cbc/sbcap/messages.hpp"

/// The CBC's side of SBc-AP, between the core's terms and the wire, without state or I/O.
namespace cbc::sbcap {

/// Fails with `unencodable` for a request that SBc-AP cannot carry.
Result<Bytes> encode_request(const core::Request& request, MncOrder mnc_order = {});

struct Received {
  /// A ProtocolError, if there is one, comes first.
  std::vector<core::Report> reports;
  /// To be sent back.
  std::optional<ErrorIndication> reply;
};

/// What a PDU from an MME means, by the error handling of TS 29.168 section 4.5. A response that must not be
/// acted on, but whose key can be read, is `try_again` with the cause `faulty_response`.
Received receive(ByteView bytes, MncOrder mnc_order = {});

}  // namespace cbc::sbcap
