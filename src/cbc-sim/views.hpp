#pragma once

#include <string>

#include "cbc/sim/ran.hpp"
#include "peer_server.hpp"

/// What the control interface shows, as JSON text.
namespace cbc::sim::view {

inline constexpr std::array<std::string_view, 3> kNodeStateNames{"normal", "blocked", "unreachable"};

/// The line that tells which ports were taken.
std::string ready(std::string_view control_address, std::uint16_t control_port, const Servers& servers);
std::string peer(const PeerServer& server);
/// Those of one radio, or all.
std::string peers(const Servers& servers, std::optional<Radio> radio);
std::string trace(const PeerServer& server, const Trace& trace, std::size_t from, bool with_hex);
std::string node(const Ran& ran, NodeIndex node);
std::string cell(const Ran& ran, CellIndex cell);
std::string broadcasts(const Ran& ran, bool with_cells);
std::string coverage(const Ran& ran);
std::string handset(const Handset& handset, Now now);
std::string handsets(const Ran& ran, Now now);
std::string radio(const Ran& ran);
std::string receiver(const Ran& ran, const Handset& handset, Now now);
std::string ctch(const Ctch& ctch);

}  // namespace cbc::sim::view
