#pragma once

#include "cbc/base/bytes.hpp"
#include "cbc/base/result.hpp"
#include "cbc/bmc/messages.hpp"

/// BMC messages to octets and back, as the tables of TS 25.324 print them: a CBS Message begins with 01.
namespace cbc::bmc {

/// Fails with `unencodable` for a value that its IE cannot hold.
Result<Bytes> encode(const Message& message);
/// Fails with `bad_message`, naming the IE and its octet. CBS41 Messages, of ANSI-41 networks, are refused.
Result<Message> decode(ByteView bytes);

/// The first block set is the lowest bit of the first octet.
Bytes new_message_bitmap(const ScheduleMessage& schedule);

/// BMC sends the lowest bit of an octet first, so RLC, and Wireshark, have each octet mirrored. Its own
/// inverse.
Bytes mirrored(ByteView bytes);

}  // namespace cbc::bmc
