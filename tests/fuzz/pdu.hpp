#pragma once

#include "cbc/base/identity.hpp"
#include "cbc/per/decoded.hpp"
#include "target.hpp"

/// What must hold for the decoder of any protocol in octets.
namespace cbc::fuzz {

template <class Message>
using Decoder = per::Decoded<Message> (*)(ByteView, per::MncOrder);

template <class Message>
void check_round_trip(const Message& message, per::MncOrder order, Decoder<Message> decoder) {
  const auto bytes = encode(message, order);
  require(bytes.has_value(), bytes ? "" : "what was read can be written: " + bytes.error().detail);
  const auto again = decoder(*bytes, order);
  require(again.faults.empty() && again.message == message, "what was written reads back the same");
}

template <class Message>
void check_decoded(const per::Decoded<Message>& decoded, per::MncOrder order, Decoder<Message> decoder) {
  require_utf8(decoded.syntax_error);
  require(decoded.syntax_error.empty() ? decoded.header.has_value() : !decoded.message,
          "a PDU has a header or a syntax error, and no message after one");
  require(decoded.faults.size() <= per::kMaxFaults, "faults are bounded");
  if (decoded.message && decoded.faults.empty()) check_round_trip(*decoded.message, order, decoder);
}

Inputs encoded(const auto& samples, const auto& encoder) {
  Inputs pdus;
  for (const auto& sample : samples) {
    const Bytes pdu = encoder(sample.message).value();
    pdus.emplace_back(pdu.begin(), pdu.end());
  }
  return pdus;
}

template <class Id>
void check_identities(const std::vector<Id>& ids) {
  for (const Id id : ids) require(Id::parse(to_string(id)) == id, "an identity's text reads back");
}

}  // namespace cbc::fuzz
