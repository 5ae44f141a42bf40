#pragma once

#include <optional>
#include <string>
#include <vector>

#include "cbc/base/bytes.hpp"
#include "cbc/base/result.hpp"
#include "cbc/per/decoded.hpp"
#include "cbc/sabp/messages.hpp"

/// SABP messages to aligned PER and back. `per::split` and `per::join` give the IEs one by one.
namespace cbc::sabp {

/// The digits in their order, as TS 25.419 has them and as Wireshark reads them.
inline constexpr MncOrder kMncOrder = MncOrder::ts_36413;

/// Above the largest message: a failure with two lists of 65,535 service areas.
inline constexpr std::size_t kMaxMessageOctets = std::size_t{2} << 20;

/// The size of the message that `stream` begins with, or 0 while too little has arrived to tell. TCP adds no
/// frame, so the PDU's own length determinants are all there is to go by. Fails with `bad_frame` for octets
/// that begin no PDU or one above `kMaxMessageOctets`; nothing behind them can be trusted.
Result<std::size_t> frame_size(ByteView stream);

/// Fails with `unencodable`, naming the IE, for a value that its type cannot hold.
Result<Bytes> encode(const Message& message, MncOrder mnc_order = kMncOrder);

using Decoded = per::Decoded<Message>;
Decoded decode(ByteView bytes, MncOrder mnc_order = kMncOrder);

/// The cause and diagnostics with which TS 25.419 section 10 has a receiver report the faults of a PDU, or
/// nothing if there is none to report. The caller chooses the carrier: a failure, an Error Indication or
/// none.
std::optional<ErrorIndication> diagnose(const Decoded& decoded);

/// `Kill Complete for message 4370, serial 16`, or `procedure 77 (initiating message)`.
std::string describe(const per::Header& header, std::optional<MessageKey> key = {});
/// For people, with the IEs by name and id.
std::string describe(const Diagnostics& diagnostics);
std::string describe(const std::vector<per::IeFault>& faults);

}  // namespace cbc::sabp
