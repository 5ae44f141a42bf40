// The NGAP decoder, and on to what the core is told.

#include <algorithm>

#include "cbc/ngap/codec.hpp"
#include "cbc/ngap/translate.hpp"
#include "ngap/samples.hpp"
#include "pdu.hpp"

namespace cbc::fuzz::ngap_decoder {

struct CheckReport {
  void operator()(const core::ProtocolError& error) const { require_message(error.detail); }
  template <class Report>
  void operator()(const Report& report) const {
    if constexpr (requires { report.cells; }) {
      check_identities(report.cells);
      for (const CellId cell : report.cells) require(cell.radio() == Radio::nr, "only NR is reported on");
    }
    if constexpr (requires { report.areas; }) check_identities(report.areas);
    if constexpr (requires { report.node; }) require(report.node.radio() == Radio::nr, "the node is a gNB");
    if constexpr (requires { report.key; }) require(decoded.key == report.key, "the key was read");
  }

  const ngap::Decoded& decoded;
};

bool receive_pdu(Choice choice, std::string_view input) {
  const ByteView bytes(reinterpret_cast<const std::uint8_t*>(input.data()), input.size());
  const auto order = choice[0] ? per::MncOrder::ts_24008 : per::MncOrder::ts_36413;
  const auto decoded = ngap::decode(bytes, order);
  check_decoded(decoded, order, ngap::decode);

  const auto reports =
      ngap::receive(bytes, choice[1] ? std::optional(ngap::test::kGnb) : std::nullopt, order);
  if (!reports) {
    require_message(reports.error().detail);
    return false;
  }
  const auto is_unknown = [](const per::IeFault& fault) { return fault.kind == per::IeFault::Kind::unknown; };
  require(decoded.usable() && std::ranges::all_of(decoded.faults, is_unknown),
          "only a message whose known IEs are sound is acted on");
  require(!reports->empty() && !std::holds_alternative<core::ProtocolError>(reports->back()),
          "what is taken is reported");
  for (const core::Report& report : *reports) std::visit(CheckReport{decoded}, report);
  return true;
}

Inputs seeds() {
  return encoded(ngap::test::samples(), [](const auto& message) { return ngap::encode(message); });
}

const bool kAdded = add({"ngap", receive_pdu, seeds, {0, 3}, "\x62\xF2\x10 \xBF\xFF \xC1 \xC4"});

}  // namespace cbc::fuzz::ngap_decoder
