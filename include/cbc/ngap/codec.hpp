#pragma once

#include <string>
#include <vector>

#include "cbc/base/bytes.hpp"
#include "cbc/base/result.hpp"
#include "cbc/ngap/messages.hpp"
#include "cbc/per/decoded.hpp"

/// NGAP messages to aligned PER and back. `per::split` and `per::join` give the IEs one by one, with
/// `Layout::ies_only`.
namespace cbc::ngap {

using Decoded = per::Decoded<Message>;

/// Fails with `unencodable`, naming the IE, for a value that its type cannot hold.
Result<Bytes> encode(const Message& message, MncOrder mnc_order = kMncOrder);
Decoded decode(ByteView bytes, MncOrder mnc_order = kMncOrder);

ProcedureCode procedure_code(const Message& message);

/// `Serial Number (IE 95)`, or `IE 999`.
std::string describe_ie(std::uint16_t id);
/// `Write-Replace Warning Request`, or `procedure 77 (initiating message)`.
std::string describe(const per::Header& header);
/// For people, with the IEs by name and id.
std::string describe(const Diagnostics& diagnostics);
std::string describe(const std::vector<per::IeFault>& faults);

}  // namespace cbc::ngap
