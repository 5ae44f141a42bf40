// What a BSC sends: the framing, the CBSP decoder, and on to what the core is told.

#include "cbc/cbsp/codec.hpp"
#include "cbc/cbsp/dialect.hpp"
#include "stream.hpp"

namespace cbc::fuzz::cbsp_decoder {

bool receive(Choice choice, std::string_view input) {
  const auto coding = choice[0] ? cbsp::PeriodCoding::split : cbsp::PeriodCoding::plain;
  return receive_stream(cbsp::make_dialect(coding), input, choice[1], [&](ByteView bytes) {
    const auto [message, fault] = cbsp::decode(bytes, coding);
    if (fault) {
      require_message(fault->detail);
      return false;
    }
    const auto written = cbsp::encode(message, coding);
    require(written.has_value(), written ? "" : "what was read can be written: " + written.error().detail);
    const auto again = cbsp::decode(*written, coding);
    require(!again.fault && again.message == message, "what was written reads back the same");
    return true;
  });
}

Inputs seeds() {
  return encoded(stream::test::cbsp_samples(), [](const auto& message) { return cbsp::encode(message); });
}

const bool kAdded = add({"cbsp", receive, seeds, {0, 3}, "\x62\xF2\x10 \x0E\x11\x13 \x40\x11"});

}  // namespace cbc::fuzz::cbsp_decoder
