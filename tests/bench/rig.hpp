#pragma once

#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include "cbc/base/text.hpp"
#include "cbc/sctp/sctp.hpp"

/// The programs around the daemon in a benchmark. scripts/lib/bench drives them, and any fault ends them.
namespace cbc::bench {

using Words = std::vector<std::string>;

/// CLOCK_MONOTONIC, which all processes share.
std::int64_t now_ns();

template <class Number = std::size_t>
Number number(const std::string& word) {
  if (const auto value = parse_number<Number>(word)) return *value;
  throw std::runtime_error(quote(word) + " is not a number");
}

inline ByteView octets_of(std::string_view text) {
  return {reinterpret_cast<const std::uint8_t*>(text.data()), text.size()};
}

/// Throws `action` with the text of `errno` unless `done`.
void require(bool done, const char* action);
/// Writes a line to the driver at once.
void say(const std::string& line);
/// On loopback. `transport` is written as in cbcd's configuration.
sctp::Endpoint endpoint_of(const std::string& transport, std::uint16_t port);

/// A file is a series of these, each as a line "TAG SIZE" and then the octets.
struct Record {
  std::size_t tag = 0;
  std::string octets;
};
std::vector<Record> read_records(const std::string& path);

/// The size of the HTTP message at the start of `octets`, once its head is there.
std::optional<std::size_t> http_size(std::string_view octets);

void run_amfs(const Words& arguments);
void run_flawed(const Words& arguments);
void run_floor(const Words& arguments);
void run_load(const Words& arguments);
void run_mmes(const Words& arguments);

}  // namespace cbc::bench
