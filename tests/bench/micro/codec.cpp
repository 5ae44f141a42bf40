#include "cbc/ngap/codec.hpp"

#include <benchmark/benchmark.h>

#include "cbc/sbcap/codec.hpp"

namespace cbc {
namespace {

constexpr Plmn kPlmn{1, 1, 2};
constexpr MessageKey kKey{4370, 0x3000};

/// Three cells to a node.
std::vector<CellId> full_list(Radio radio) {
  std::vector<CellId> cells;
  cells.reserve(per::kMaxListSize);
  for (std::uint64_t i = 0; i < per::kMaxListSize; ++i)
    cells.emplace_back(kPlmn, (1000 + i / 3) << 8 | i % 3, radio);
  return cells;
}

template <class Request>
Request write_in(Radio radio) {
  Request message{.key = kKey, .warning_area = full_list(radio), .repetition_period = 60};
  message.dcs = 1;
  message.content = Bytes(84, 1);
  message.concurrent = true;
  return message;
}

sbcap::Message lte_request() {
  auto message = write_in<sbcap::WriteReplaceRequest>(Radio::lte);
  for (std::uint32_t code = 1; code <= 200; ++code) message.tais.emplace_back(kPlmn, code);
  message.send_indication = true;
  return message;
}

template <auto Decode>
void time_encode(benchmark::State& state, const auto& message) {
  if (Decode(encode(message).value(), {}).message != message)
    return state.SkipWithError("it does not read back");
  for ([[maybe_unused]] const auto round : state) benchmark::DoNotOptimize(encode(message));
}

template <auto Decode>
void time_decode(benchmark::State& state, const auto& message) {
  const Bytes bytes = encode(message).value();
  if (const auto decoded = Decode(bytes, {}); !decoded.usable() || decoded.message != message)
    return state.SkipWithError("it does not read back");
  for ([[maybe_unused]] const auto round : state) benchmark::DoNotOptimize(Decode(bytes, {}));
}

constexpr auto sbcap_encode = time_encode<sbcap::decode, sbcap::Message>;
constexpr auto sbcap_decode = time_decode<sbcap::decode, sbcap::Message>;
constexpr auto ngap_encode = time_encode<ngap::decode, ngap::Message>;
constexpr auto ngap_decode = time_decode<ngap::decode, ngap::Message>;

BENCHMARK_CAPTURE(sbcap_encode, request, lte_request());
BENCHMARK_CAPTURE(sbcap_decode, request, lte_request());
BENCHMARK_CAPTURE(sbcap_decode, indication, sbcap::WriteReplaceIndication{kKey, {full_list(Radio::lte)}});
BENCHMARK_CAPTURE(ngap_encode, request, write_in<ngap::WriteReplaceRequest>(Radio::nr));
BENCHMARK_CAPTURE(ngap_decode, request, write_in<ngap::WriteReplaceRequest>(Radio::nr));
BENCHMARK_CAPTURE(ngap_decode, response, ngap::WriteReplaceResponse{kKey, {full_list(Radio::nr)}});

}  // namespace
}  // namespace cbc
