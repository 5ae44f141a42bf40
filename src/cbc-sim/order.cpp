#include "order.hpp"

#include <fmt/core.h>

#include <boost/json/parse.hpp>

#include "cbc/base/text.hpp"

namespace cbc::sim {
namespace {

constexpr std::array<std::string_view, 3> kCriticalities{"reject", "ignore", "notify"};
constexpr std::array<std::string_view, 2> kRequests{"write", "stop"};
constexpr std::array<std::string_view, 3> kPlaces{"same", "first", "twice"};

}  // namespace

Order::Order(std::string_view body) {
  if (trim(body).empty()) return;
  boost::json::error_code error;
  auto document = boost::json::parse(body, error);
  if (error) throw BadInput("the body is not JSON: " + error.message());
  if (!document.is_object()) throw BadInput("the body is not a JSON object");
  object_ = std::move(document.get_object());
}

std::optional<bool> Order::flag(std::string_view key) {
  const auto* value = find(key);
  if (!value) return std::nullopt;
  if (!value->is_bool()) reject(key, "expected true or false");
  return value->get_bool();
}

std::optional<std::string> Order::text(std::string_view key) {
  const auto* value = find(key);
  if (!value) return std::nullopt;
  if (!value->is_string()) reject(key, "expected a string");
  return std::string(value->get_string());
}

std::optional<std::vector<std::string>> Order::texts(std::string_view key) {
  const auto* value = find(key);
  if (!value) return std::nullopt;
  if (!value->is_array()) reject(key, "expected a list of strings");
  std::vector<std::string> all;
  for (const auto& item : value->get_array()) {
    if (!item.is_string()) reject(key, "expected a list of strings");
    all.emplace_back(item.get_string());
  }
  return all;
}

std::optional<std::vector<std::int64_t>> Order::integers(std::string_view key) {
  const auto* value = find(key);
  if (!value) return std::nullopt;
  if (!value->is_array()) reject(key, "expected a list of numbers");
  std::vector<std::int64_t> all;
  for (const auto& item : value->get_array()) {
    if (!item.is_int64()) reject(key, "expected a list of numbers");
    all.push_back(item.get_int64());
  }
  return all;
}

std::optional<Bytes> Order::hex(std::string_view key) {
  const auto digits = text(key);
  if (!digits) return std::nullopt;
  auto octets = from_hex(*digits);
  if (!octets || octets->empty()) reject(key, "expected one or more pairs of hex digits");
  return octets;
}

std::bitset<kMaxSegments> Order::segments(std::string_view key) {
  constexpr std::string_view kExpected = "expected a list of numbers from 0 to 63";
  std::bitset<kMaxSegments> numbers;
  const auto* value = find(key);
  if (!value) return numbers;
  if (!value->is_array()) reject(key, kExpected);
  for (const auto& item : value->get_array()) {
    if (!item.is_int64() || static_cast<std::size_t>(item.get_int64()) >= kMaxSegments)
      reject(key, kExpected);
    numbers.set(item.get_int64());
  }
  return numbers;
}

void Order::finish() {
  for (const auto& item : object_) {
    if (!asked_.contains(std::string_view(item.key()))) reject(quote(item.key()), "unknown key");
  }
}

void Order::reject(std::string_view key, std::string_view problem) const {
  throw BadInput(fmt::format("{}: {}", key, problem));
}

std::optional<std::int64_t> Order::integer(std::string_view key, std::int64_t least, std::int64_t most) {
  const auto* value = find(key);
  if (!value) return std::nullopt;
  if (!value->is_int64() || value->get_int64() < least || value->get_int64() > most)
    reject(key, fmt::format("expected a number from {} to {}", least, most));
  return value->get_int64();
}

const boost::json::value* Order::find(std::string_view key) {
  asked_.emplace(key);
  return object_.if_contains(key);
}

Answering read_answering(Order& order) {
  Answering answering{.mode = order.required("mode", order.choice<Answering::Mode>("mode", kModeNames)),
                      .procedure = order.choice<core::Procedure>("only", kRequests),
                      .times = order.number<std::size_t>("times", 1, INT32_MAX).value_or(0)};
  using enum Answering::Mode;
  const Answering::Mode mode = answering.mode;
  if (mode == delay)
    answering.delay = order.required("delay_ms", order.number<Millis>("delay_ms", 0, kLongestDelayMs));
  if (mode == stall || mode == lag)
    answering.delay = order.number<Millis>("delay_ms", 1, kLongestDelayMs).value_or(Millis(0));
  if (mode != drop && mode != ignore)
    answering.repeats = order.number<std::size_t>("repeats", 0, 100).value_or(0);
  if (answering.repeats > 0)
    answering.repeat_interval = order.number<Millis>("repeat_ms", 0, kLongestDelayMs).value_or(Millis(0));
  return answering;
}

std::optional<per::Diagnostics> read_diagnostics(Order& order) {
  const auto ie = order.number<std::uint16_t>("ie", 0, 65535);
  if (!ie) return std::nullopt;
  const bool missing = order.flag("missing").value_or(false);
  per::Diagnostics diagnostics;
  diagnostics.ies = {{per::Criticality::reject, *ie,
                      missing ? per::TypeOfError::missing : per::TypeOfError::not_understood}};
  return diagnostics;
}

Interference read_interference(Order& order) {
  const Interference interference{order.flag("lose_paging").value_or(false), order.segments("lose_segments"),
                                  order.segments("hold_segments")};
  order.finish();
  return interference;
}

Tampering read_tampering(Order& order, std::uint8_t procedure_code) {
  Tampering tampering{procedure_code, order.required("ie", order.number<std::uint16_t>("ie", 0, 65535)),
                      order.choice<per::Criticality>("criticality", kCriticalities), order.hex("hex"),
                      order.choice<Tampering::Place>("place", kPlaces).value_or(Tampering::Place::same)};
  order.finish();
  return tampering;
}

}  // namespace cbc::sim
