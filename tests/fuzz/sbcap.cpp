// The SBc-AP decoder, and on to what the core is told and the MME is answered.

#include <algorithm>
#include <fstream>

#include "cbc/sbcap/codec.hpp"
#include "cbc/sbcap/translate.hpp"
#include "pdu.hpp"

namespace cbc::fuzz::sbcap_decoder {

using namespace sbcap;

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
  check_decoded(decoded, order, decode);
  if (decoded.header) require_message(describe(*decoded.header));
  if (!decoded.faults.empty()) require_message(describe(decoded.faults));

  const Received received = receive(bytes, order);
  for (const core::Report& report : received.reports) std::visit(CheckReport{decoded}, report);
  require(!decoded.usable() || !received.reports.empty(), "a usable message is reported");
  if (received.reply) {
    check_round_trip(Message{*received.reply}, order, decode);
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
