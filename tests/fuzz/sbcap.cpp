// The SBc-AP decoder, and on to what the core is told and the MME is answered.

#include <algorithm>
#include <fstream>

#include "cbc/sbcap/codec.hpp"
#include "cbc/sbcap/translate.hpp"
#include "target.hpp"

namespace cbc::fuzz::sbcap_decoder {

using namespace sbcap;

void check_round_trip(const Message& message, MncOrder order) {
  const auto bytes = encode(message, order);
  require(bytes.has_value(), bytes ? "" : "what was read can be written: " + bytes.error().detail);
  const Decoded again = decode(*bytes, order);
  require(again.faults.empty() && again.message == message, "what was written reads back the same");
}

template <class Id>
void check_identities(const std::vector<Id>& ids) {
  for (const Id id : ids) require(Id::parse(to_string(id)) == id, "an identity's text reads back");
}

struct CheckReport {
  void operator()(const core::ProtocolError& error) const { require_message(error.detail); }
  void operator()(const core::Response& response) const {
    require_message(response.cause);
    require_utf8(response.diagnostics);
    require(decoded.key == response.key, "a response has the key that was read");
    require(decoded.usable() || response.verdict == core::Verdict::try_again,
            "a faulty response settles nothing");
    check_identities(response.unknown_areas);
  }
  template <class Report>
  void operator()(const Report& report) const {
    require(decoded.usable(), "only a usable message is acted on");
    if constexpr (requires { report.cells; }) check_identities(report.cells);
    if constexpr (requires { report.key; }) require(decoded.key == report.key, "the key was read");
  }

  const Decoded& decoded;
};

bool receive_pdu(Choice choice, std::string_view input) {
  const ByteView bytes(reinterpret_cast<const std::uint8_t*>(input.data()), input.size());
  const MncOrder order = choice[0] ? MncOrder::ts_36413 : MncOrder::ts_24008;

  const Decoded decoded = decode(bytes, order);
  require_utf8(decoded.syntax_error);
  require(decoded.syntax_error.empty() ? decoded.header.has_value() : !decoded.message,
          "a PDU has a header or a syntax error, and no message after one");
  require(decoded.faults.size() <= per::kMaxFaults, "faults are bounded");
  if (decoded.header) require_message(describe(*decoded.header));
  if (!decoded.faults.empty()) require_message(describe(decoded.faults));
  if (decoded.message && decoded.faults.empty()) check_round_trip(*decoded.message, order);

  const Received received = receive(bytes, order);
  for (const core::Report& report : received.reports) std::visit(CheckReport{decoded}, report);
  require(!decoded.usable() || !received.reports.empty(), "a usable message is reported");
  if (received.reply) {
    check_round_trip(*received.reply, order);
    require(!receive(*encode(*received.reply, order), order).reply, "an answer draws no answer");
  }
  return decoded.usable();
}

Inputs seeds() {
  constexpr std::string_view kKey = R"("hex":")";
  Inputs pdus;
  std::ifstream lines("tests/sbcap/vectors.jsonl");
  for (std::string line; std::getline(lines, line);) {
    const std::size_t start = line.rfind(kKey) + kKey.size();
    const Bytes pdu = from_hex(line.substr(start, line.find('"', start) - start)).value();
    pdus.emplace_back(pdu.begin(), pdu.end());
  }
  // Above 16,383 octets, a value goes in fragments.
  WriteReplaceIndication large;
  large.scheduled.cells.assign(2100, CellId({310, 410, 3}, 256001));
  const Bytes fragmented = encode(large).value();
  pdus.emplace_back(fragmented.begin(), fragmented.end());
  return pdus;
}

const bool kAdded = add({"sbcap", receive_pdu, seeds, {0, 1}, "\x62\xF2\x10 \xBF\xFF \xC1 \xC4"});

}  // namespace cbc::fuzz::sbcap_decoder
