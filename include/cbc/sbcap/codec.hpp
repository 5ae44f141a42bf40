#pragma once

#include <optional>
#include <string>
#include <vector>

#include "cbc/base/bytes.hpp"
#include "cbc/base/result.hpp"
#include "cbc/per/decoded.hpp"
#include "cbc/sbcap/messages.hpp"

/// SBc-AP messages to aligned PER and back. `per::split` and `per::join` give the IEs one by one.
namespace cbc::sbcap {

/// Fails with `unencodable`, naming the IE, for a value that its type cannot hold.
Result<Bytes> encode(const Message& message, MncOrder mnc_order = {});

using Decoded = per::Decoded<Message>;
Decoded decode(ByteView bytes, MncOrder mnc_order = {});

/// The cause and diagnostics with which TS 29.168 section 4.5 has a receiver report the faults of a PDU, or
/// nothing if there is none to report. The caller chooses the carrier: a response, an Error Indication or
/// none.
std::optional<ErrorIndication> diagnose(const Decoded& decoded);

/// `Write-Replace Warning Request`, or `procedure 77 (initiating message)`.
std::string describe(const per::Header& header);
/// For people, with the IEs by name and id.
std::string describe(const Diagnostics& diagnostics);
std::string describe(const std::vector<per::IeFault>& faults);

}  // namespace cbc::sbcap
