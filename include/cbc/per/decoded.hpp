#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "cbc/base/warning.hpp"
#include "cbc/per/pdu.hpp"

namespace cbc::per {

/// All that could be read of a PDU, and all that is wrong with it.
template <class Message>
struct Decoded {
  /// Absent if not even the first three octets can be read.
  std::optional<Header> header;
  /// Why the PDU cannot be taken apart into IEs; empty if it can.
  std::string syntax_error;
  /// Absent after a syntax error and for an unknown procedure. A faulty IE leaves its field at the default.
  std::optional<Message> message;
  /// Set if both Message Identifier and Serial Number were read, once each.
  std::optional<MessageKey> key;
  /// At most 256, the gravest first.
  std::vector<IeFault> faults;

  /// Whether the receiver may act on `message`: any faults are of criticality ignore or notify.
  bool usable() const { return message && std::ranges::none_of(faults, &IeFault::fatal); }
};

}  // namespace cbc::per
