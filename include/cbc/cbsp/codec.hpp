#pragma once

#include <optional>
#include <string>

#include "cbc/base/bytes.hpp"
#include "cbc/base/result.hpp"
#include "cbc/cbsp/messages.hpp"

/// CBSP messages to octets and back: a type, a length of 24 bits, and IEs.
namespace cbc::cbsp {

/// The most cells that one request may name. An answer takes up to 10 octets for each, and osmo-bsc aborts if
/// that passes 64 KiB.
inline constexpr std::size_t kMaxCells = 6000;

/// The size of the message that starts `stream`, header included; 0 until the header has arrived. Fails with
/// `not_cbsp` for a header that no message has, after which the stream cannot be followed.
Result<std::size_t> frame_size(ByteView stream);

/// Fails with `unencodable`, naming the IE, for one that is missing or cannot hold its value.
Result<Bytes> encode(const Message& message, PeriodCoding coding = {});

struct Fault {
  /// For the Error Indication.
  Cause cause{};
  /// For people: what is wrong, and at which octet.
  std::string detail;
};

struct Decoded {
  /// With a fault, the IEs before it.
  Message message;
  std::optional<Fault> fault;
};

/// Reads one whole message.
Decoded decode(ByteView bytes, PeriodCoding coding = {});

/// Of the messages that only a CBC sends.
bool is_request(MessageType type);

/// The Error Indication that reports a fault in `message`.
Message error_indication(const Message& message, Cause cause);

}  // namespace cbc::cbsp
