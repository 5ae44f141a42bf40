#pragma once

#include <filesystem>
#include <vector>

#include "cbc/http/server.hpp"
#include "cbc/sctp/sctp.hpp"
#include "cbc/sim/mme.hpp"

namespace cbc::sim {

inline constexpr std::array<std::string_view, 2> kTransportNames{"sctp", "sctp-udp"};

struct Scenario {
  http::ServerOptions control;
  Topology topology;
  std::vector<MmeSettings> mmes;
  /// One for each MME.
  std::vector<sctp::Endpoint> endpoints;
  std::vector<Handset> handsets;
  std::size_t segment_octets = kDefaultSegmentOctets;
};

// Both throw `BadInput`, with file and line.
Scenario load_scenario(const std::filesystem::path& file);
/// The LTE rows of a CSV file, with the columns of cbcd's cell file.
std::vector<Cell> load_cells(const std::filesystem::path& file);

/// Short macro, macro, long macro and home eNB.
constexpr bool is_enb_length(std::uint64_t bits) {
  return bits == 18 || bits == 20 || bits == 21 || bits == 28;
}

}  // namespace cbc::sim
