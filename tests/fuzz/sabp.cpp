// What an RNC sends: the framing, the SABP decoder, and on to what the core is told.

#include "cbc/sabp/codec.hpp"
#include "cbc/sabp/dialect.hpp"
#include "stream.hpp"

namespace cbc::fuzz::sabp_decoder {

bool receive(Choice choice, std::string_view input) {
  const auto order = choice[0] ? per::MncOrder::ts_24008 : per::MncOrder::ts_36413;
  return receive_stream(sabp::make_dialect(order), input, choice[1], [&](ByteView bytes) {
    const auto decoded = sabp::decode(bytes, order);
    check_decoded(decoded, order, sabp::decode);
    return decoded.usable();
  });
}

Inputs seeds() {
  return encoded(stream::test::sabp_samples(), [](const auto& message) { return sabp::encode(message); });
}

const bool kAdded = add({"sabp", receive, seeds, {0, 3}, "\x62\xF2\x10 \xBF\xFF \xC1 \xC4"});

}  // namespace cbc::fuzz::sabp_decoder
