#pragma once

#include <filesystem>
#include <vector>

#include "amf_server.hpp"
#include "cbc/http/server.hpp"
#include "controller_server.hpp"
#include "mme_server.hpp"

namespace cbc::sim {

using Endpoint = std::variant<sctp::Endpoint, AmfEndpoint, ControllerEndpoint>;

struct Scenario {
  http::ServerOptions control;
  Topology topology;
  std::vector<PeerSettings> peers;
  /// One for each peer.
  std::vector<Endpoint> endpoints;
  std::vector<Handset> handsets;
  std::size_t segment_octets = kDefaultSegmentOctets;
  CtchSettings ctch;
};

// Both throw `BadInput`, with file and line.
Scenario load_scenario(const std::filesystem::path& file);
/// The rows of a CSV file, with the columns of cbcd's cell file.
std::vector<Cell> load_cells(const std::filesystem::path& file);

}  // namespace cbc::sim
