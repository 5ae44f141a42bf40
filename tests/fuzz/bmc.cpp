// The BMC decoder of the simulated handsets.

#include "cbc/bmc/codec.hpp"
#include "pdu.hpp"
#include "stream/samples.hpp"

namespace cbc::fuzz::bmc_decoder {

bool receive(Choice /*choice*/, std::string_view input) {
  const auto message = bmc::decode({reinterpret_cast<const std::uint8_t*>(input.data()), input.size()});
  if (!message) {
    require_message(message.error().detail);
    return false;
  }
  const auto written = bmc::encode(*message);
  require(written && bmc::decode(*written) == *message,
          "what was read can be written, and reads back the same");
  return true;
}

Inputs seeds() {
  auto samples = stream::test::bmc_samples();
  for (std::size_t period = 1; period < 256; period += 31)
    samples.push_back({bmc::ScheduleMessage{1, std::vector<bmc::BlockSet>(period)}});
  return encoded(samples, bmc::encode);
}

const bool kAdded = add({"bmc", receive, seeds, {0}, "\x11\x12"});

}  // namespace cbc::fuzz::bmc_decoder
