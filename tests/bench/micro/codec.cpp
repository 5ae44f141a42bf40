#include "cbc/sbcap/codec.hpp"

#include <benchmark/benchmark.h>

namespace cbc::sbcap {
namespace {

constexpr Plmn kPlmn{1, 1, 2};

/// Three cells to an eNB.
std::vector<CellId> full_list() {
  std::vector<CellId> cells;
  cells.reserve(kMaxListSize);
  for (std::uint64_t i = 0; i < kMaxListSize; ++i) cells.emplace_back(kPlmn, (1000 + i / 3) << 8 | i % 3);
  return cells;
}

Message request() {
  WriteReplaceRequest message{.key = {4370, 0x3000}, .warning_area = full_list(), .repetition_period = 60};
  for (std::uint32_t code = 1; code <= 200; ++code) message.tais.emplace_back(kPlmn, code);
  message.dcs = 1;
  message.content = Bytes(84, 1);
  message.concurrent = message.send_indication = true;
  return message;
}

Message indication() { return WriteReplaceIndication{.key = {4370, 0x3000}, .scheduled = {full_list()}}; }

void sbcap_encode(benchmark::State& state, const Message& message) {
  if (decode(encode(message).value()).message != message) return state.SkipWithError("it does not read back");
  for ([[maybe_unused]] const auto round : state) benchmark::DoNotOptimize(encode(message));
}

void sbcap_decode(benchmark::State& state, const Message& message) {
  const Bytes bytes = encode(message).value();
  if (const Decoded decoded = decode(bytes); !decoded.usable() || decoded.message != message)
    return state.SkipWithError("it does not read back");
  for ([[maybe_unused]] const auto round : state) benchmark::DoNotOptimize(decode(bytes));
}

BENCHMARK_CAPTURE(sbcap_encode, request, request());
BENCHMARK_CAPTURE(sbcap_decode, request, request());
BENCHMARK_CAPTURE(sbcap_decode, indication, indication());

}  // namespace
}  // namespace cbc::sbcap
